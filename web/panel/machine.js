// The machine behind the rack: its parts, the operator's buttons and lamps, and the wires.
import { command } from "./api.js";
import { button, card, element, fill, hint, matches, scrollBox, searchField, setText, shape, table } from "./dom.js";
import { DRAWINGS } from "./drawings.js";
import { labelOf } from "./signals.js";
import { counted, valueText } from "./words.js";

/** @import {Model} from "./model.js" */
/** @import {Part, Signal, Wire} from "./types.js" */
/** @typedef {{element: HTMLElement, draw: () => void}} Piece */

/** Of each kind of thing. The search finds the others. */
const MOST_SHOWN = 60;
/** @type {Record<string, string>} */
const READINGS = { tank: "volume", conveyor: "items", motor: "speed", heater: "temperature" };

/**
 * @param {Model} model
 * @param {Part} part
 * @param {number} index among the device's parts
 * @returns {Piece}
 */
function partPiece(model, part, index) {
  const own = (/** @type {string} */ name) => model.signals.get(`${part.name}.${name}`);
  const reading = () => /** @type {Signal} */ (own(READINGS[part.kind] ?? "position"));
  const { shapes, move } = DRAWINGS[part.kind](own, part);
  const jams = () =>
    model.device.faults.filter(
      (fault) => fault.active && fault.kind === "jam" && fault.part?.toLowerCase() === part.name.toLowerCase(),
    );
  const jam = button("", () => model.toggleFault({ kind: "jam", part: part.name }, jams()));
  const value = button("", () => model.tell("selected", reading()), {
    class: "link",
    title: "Choose it under Channel",
  });
  const feed =
    part.belt &&
    button("Add an item", () => model.set(`${part.name}.feed`, 1), { "aria-label": `Add an item to ${part.name}` });
  const picture = fill(
    shape("svg", { viewBox: "0 0 240 90", role: "img", "aria-label": `The ${part.kind} ${part.name}` }),
    {},
    shapes,
  );
  const figure = element(
    "figure",
    { class: "part", "aria-label": part.name },
    element("figcaption", {}, element("b", {}, part.name), element("span", { class: "hint" }, part.kind), value),
    picture,
    element("div", { class: "row" }, jam, feed),
  );
  const draw = () => {
    const [verb, { value: number, scale }] = [jams().length > 0 ? "Free" : "Jam", reading()];
    move(model.device.parts[index]);
    setText(
      value,
      part.belt
        ? counted(Number(number), "item")
        : `${Number(Number(number).toFixed(1))} ${scale?.unit?.replace("deg", "°") ?? ""}`,
    );
    setText(jam, verb);
    fill(jam, { "aria-label": `${verb} ${part.name}`, disabled: model.isReal });
    fill(figure, { "data-trouble": jams().length > 0 });
  };
  return { element: figure, draw };
}

/**
 * @param {Model} model
 * @param {Signal} first a digital channel
 * @returns {Piece}
 */
function operatorPiece(model, { name, tag, writable, description }) {
  const lamp = element("i", { class: "led" });
  const control = writable
    ? element("button", { role: "switch", click: () => model.toggle(name) })
    : element("span", { role: "img" });
  const draw = () => {
    const on = model.signals.get(name)?.value === 1;
    fill(lamp, { "data-state": on ? "green" : "off" });
    fill(
      control,
      writable
        ? { "aria-checked": String(on), disabled: model.isReal }
        : { "aria-label": `${tag}: ${on ? "on" : "off"}` },
    );
  };
  return { element: fill(control, { title: description }, [lamp, tag]), draw };
}

/**
 * @param {Model} model
 * @param {string} name of another rack's signal too
 */
function endName(model, name) {
  const signal = model.signals.get(name);
  return signal ? labelOf(signal) : name;
}

/**
 * @param {Model} model
 * @param {Wire} wire
 * @returns {Piece}
 */
function wirePiece(model, wire) {
  const notes = [
    wire.invert && "inverted",
    wire.delay_ms && `delay ${wire.delay_ms} ms`,
    wire.lag_ms && `lag ${wire.lag_ms} ms`,
  ];
  const [from, to] = [element("td"), element("td")];
  const line = element("td", { class: "wire" }, notes.filter(Boolean).join(", "));
  const draw = () => {
    const ends = [wire.from, wire.to].map((name) => model.signals.get(name));
    [from, to].forEach((cell, end) => setText(cell, ends[end] ? valueText(ends[end]) : ""));
    fill(line, { "data-on": Boolean((ends[0] ?? ends[1])?.value) });
  };
  const named = (/** @type {string} */ name) => element("td", {}, endName(model, name));
  return { element: element("tr", {}, named(wire.from), from, line, named(wire.to), to), draw };
}

/** @param {Model} model */
export function machine(model) {
  const search = searchField("Find in the machine", "Find a part, tag or wire");
  const [parts, operator, rows, more] = [
    element("div", { class: "parts" }),
    element("div", { class: "row operator" }),
    element("tbody"),
    hint(),
  ];
  const wiring = scrollBox("Wires", table(["From", "", "Wire", "To", ""], rows));
  const whole = card("Machine", search, parts, operator, wiring, more);
  /** @type {Wire[]} */
  let wires = [];
  /** @type {Piece[]} */
  let pieces = [];
  const draw = () => pieces.forEach((piece) => piece.draw());

  const arrange = () => {
    let leftOut = 0;
    pieces = [];
    /** @type {<Item>(area: HTMLElement, items: Item[], text: (item: Item) => string, make: (item: Item) => Piece) => void} */
    const place = (area, items, text, make) => {
      const found = items.filter((item) => matches(text(item), search.value));
      const made = found.slice(0, MOST_SHOWN).map(make);
      area.replaceChildren(...made.map((piece) => piece.element));
      pieces.push(...made);
      leftOut += found.length - made.length;
    };
    const all = model.device.parts;
    const driven = new Set(wires.map((wire) => wire.to));
    const ofTheOperator = [...model.signals.values()].filter(
      (signal) => signal.tag && signal.type === "digital" && !driven.has(signal.name),
    );
    place(
      parts,
      all,
      (part) => `${part.name} ${part.kind}`,
      (part) => partPiece(model, part, all.indexOf(part)),
    );
    place(operator, ofTheOperator, labelOf, (signal) => operatorPiece(model, signal));
    place(
      rows,
      wires,
      (wire) => `${endName(model, wire.from)} ${endName(model, wire.to)}`,
      (wire) => wirePiece(model, wire),
    );
    wiring.hidden = rows.rows.length === 0;
    const empty = all.length + wires.length === 0 ? "This rack has no parts or wires. Add them under Build." : "";
    setText(more, leftOut > 0 ? `Search to see ${counted(leftOut, "other")}.` : empty);
    draw();
  };
  search.addEventListener("input", arrange);
  command("GET", `${model.path}/wires`).then((answer) => {
    wires = answer?.wires ?? [];
    arrange();
  });
  model.watchDevice(() => whole.offsetParent && draw());
  return whole;
}
