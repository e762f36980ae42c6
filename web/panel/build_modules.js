// The slots of a draft, and the catalogue that fills them.
import { channelsForm } from "./build_channels.js";
import { button, card, element, fill, hint, matches, searchField, setText } from "./dom.js";
import { PORT_MODES } from "./draft.js";
import { choiceField } from "./fields.js";
import { counted, spaced } from "./words.js";

/** @import {Draft, Place} from "./draft.js" */
/** @import {Json} from "./types.js" */

/**
 * What lasts while the forms are drawn anew.
 * @typedef {{chosen: number, search: string}} Choices
 * @typedef {(focus?: string) => void} Redraw with the id of the control that gets the focus
 */

/**
 * @param {Draft} draft
 * @param {Choices} choices
 * @param {Redraw} redraw
 */
function catalogue(draft, choices, redraw) {
  const search = fill(searchField("Search the catalogue", "Model, or what it does"), {
    id: "module-search",
    value: choices.search,
  });
  const [list, count] = [element("ul", { class: "catalogue" }), hint()];
  const ofTheSeries = draft.catalogue.modules.filter((module) => module.series === draft.adapter?.series);
  const isFull = draft.rack.modules.length >= (draft.adapter?.slots ?? 0);
  const add = (/** @type {string} */ model, /** @type {string} */ focus) => {
    draft.edit(() => (choices.chosen = draft.rack.modules.push({ model, tags: {} }) - 1));
    redraw(focus);
  };
  const found = () =>
    ofTheSeries.filter(({ model, description, kind }) =>
      matches(`${model} ${model.replace("-", "")} ${description} ${spaced(kind)}`, search.value),
    );
  const draw = () => {
    choices.search = search.value;
    const items = found().map(({ model, description }) => {
      const id = `add-${model}`;
      const choose = element(
        "button",
        { id, "aria-label": `Add ${model}`, disabled: isFull, click: () => add(model, id) },
        element("b", {}, model),
        description,
      );
      return element("li", {}, choose);
    });
    list.replaceChildren(...items);
    setText(
      count,
      isFull
        ? `The ${draft.rack.adapter} has no free slot.`
        : `${counted(items.length, "module")}. Click one to add it.`,
    );
  };
  search.addEventListener("input", draw);
  search.addEventListener(
    "keydown",
    (event) => event.key === "Enter" && !isFull && found()[0] && add(found()[0].model, search.id),
  );
  draw();
  return card("Catalogue", search, list, count);
}

/**
 * @param {Draft} draft
 * @param {number} index
 * @param {Choices} choices
 * @param {Redraw} redraw
 */
function slotControls(draft, index, choices, redraw) {
  const { length } = draft.rack.modules;
  const moveTo = (/** @type {number | undefined} */ to, /** @type {string} */ focus) => {
    const modules = [...draft.rack.modules];
    const [entry] = modules.splice(index, 1);
    if (to !== undefined) modules.splice(to, 0, entry);
    draft.edit(() => draft.reorder(modules));
    choices.chosen = to ?? Math.min(index, length - 2);
    redraw(`${focus}-${choices.chosen}`);
  };
  const mover = (/** @type {string} */ sign, /** @type {string} */ way, /** @type {number} */ to) =>
    button(sign, () => moveTo(to, to === 0 || to === length - 1 ? "place" : way), {
      id: `${way}-${index}`,
      "aria-label": `Move slot ${index + 1} ${way}`,
      disabled: to < 0 || to >= length,
    });
  return [
    mover("↑", "up", index - 1),
    mover("↓", "down", index + 1),
    button("×", () => moveTo(undefined, "place"), { "aria-label": `Remove slot ${index + 1}` }),
  ];
}

/**
 * @param {Draft} draft
 * @param {Place} place
 * @param {number} port
 * @param {() => void} chosen
 */
function portControl(draft, { entry }, port, chosen) {
  const devices = draft.catalogue.modules.filter((module) => module.series === "IO-Link").map((module) => module.model);
  /** @type {Json} */
  const shown = { use: entry.device ?? entry.iodd ?? entry.profile?.model ?? entry.mode };
  const then = () => {
    draft.rack.ports[port] = {
      ...(shown.use && { [PORT_MODES.includes(shown.use) ? "mode" : "device"]: shown.use }),
      tags: {},
    };
    chosen();
  };
  /** @type {[string, string][]} */
  const choices = ["", ...PORT_MODES, ...devices].map((name) => [name, spaced(name) || "unused"]);
  return Object.assign(choiceField(draft, shown, "use", { label: `Port ${port}`, choices, then }), {
    id: `use-${port}`,
  });
}

/**
 * @param {Draft} draft
 * @param {Choices} choices
 * @param {Redraw} redraw
 */
export function modulesForms(draft, choices, redraw) {
  const { places, hasPorts } = draft;
  choices.chosen = Math.max(0, Math.min(choices.chosen, places.length - 1));
  const titleOf = (/** @type {Place} */ { prefix, entry }) =>
    prefix.replace("slot", "Slot ").replace("port", "Port ") +
    (hasPorts ? "" : `: ${entry.model ?? entry.profile?.model}`);
  const rows = places.map((place, index) => {
    const choose = (focus = `place-${index}`) => {
      choices.chosen = index;
      redraw(focus);
    };
    const name = button(titleOf(place), () => choose(), {
      id: `place-${index}`,
      class: "place",
      title: place.module?.description,
      "aria-pressed": String(index === choices.chosen),
    });
    return element(
      "li",
      {},
      name,
      ...(hasPorts
        ? [portControl(draft, place, index, () => choose(`use-${index}`))]
        : slotControls(draft, index, choices, redraw)),
    );
  });
  const chosen = places[choices.chosen];
  return [
    element(
      "div",
      { class: "column" },
      card(hasPorts ? "Ports" : "Slots", element("ul", { class: "slots" }, ...rows)),
      !hasPorts && catalogue(draft, choices, redraw),
    ),
    chosen
      ? card(titleOf(chosen), ...channelsForm(draft, chosen))
      : card("Channels", hint("Add a module from the catalogue, or drop your I/O list on this page.")),
  ];
}
