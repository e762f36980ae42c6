// A module's front: a row for each channel.
import { statusLed } from "./adapter.js";
import { element, fill, setText } from "./dom.js";
import { isCoveredByFields, scaleOf } from "./signals.js";
import { bitAddress, fullName, placeOf, shortAddress, spaced, valueText } from "./words.js";

/** @import {Model} from "./model.js" */
/** @import {Signal, Slot} from "./types.js" */

const ROWS = 16;

/**
 * @param {Model} model
 * @param {string} name
 */
function analogBar(model, name) {
  const current = () => model.signal(name);
  const bar = element("input", { type: "range", tabindex: -1, "aria-label": `${fullName(current())} level` });
  const paint = () =>
    bar.style.setProperty(
      "--fill",
      `${(100 * (bar.valueAsNumber - Number(bar.min))) / (Number(bar.max) - Number(bar.min))}%`,
    );
  bar.addEventListener("input", () => {
    paint();
    model.set(name, `${bar.value} ${scaleOf(current()).unit}`);
  });
  model.watch(name, (signal) => {
    const { low, high, step, at } = scaleOf(signal);
    fill(bar, { min: low, max: high, step, "aria-valuetext": valueText(signal) });
    if (!bar.matches(":active")) bar.valueAsNumber = at;
    paint();
  });
  model.watchDevice(() => fill(bar, { disabled: model.isReal || !current().writable }));
  return bar;
}

/**
 * @param {Model} model
 * @param {Signal} first the channel as it is now
 */
function channelRow(model, first) {
  const { name } = first;
  const own = name.slice(name.indexOf(".") + 1);
  const number = /^(?:in|out)(\d+)$/.exec(own)?.[1] ?? "";
  const digital = first.type === "digital";
  const toggles = digital && first.writable;
  const shown = digital ? element("i", { class: "led" }) : element("span", { class: "reading" });
  const press = () => {
    model.tell("selected", model.signal(name));
    if (toggles && !model.isReal) model.toggle(name);
  };
  const button = element(
    "button",
    { "data-signal": name, role: toggles && "switch", tabindex: -1, click: press },
    digital && shown,
    element("span", { class: "number" }, number),
    element("span", { class: "tag" }, first.tag ?? (number ? (first.alias?.split(".")[1] ?? "") : spaced(own))),
    element("span", { class: "address" }, shortAddress(first)),
    !digital && shown,
  );
  const row = element(
    "li",
    { class: `channel ${first.type} ${first.writable ? "in" : "out"}` },
    element("i", { class: "terminal" }),
    button,
  );
  // The bits of a raw field hold far more than it ever measures, so a bar would show nothing.
  const hasBar = first.type === "analog" && (!first.shares_bits || first.scale?.min !== undefined);
  if (hasBar) row.append(analogBar(model, name));
  model.on("sought", () => row.scrollIntoView({ block: "nearest", inline: "nearest" }), name);
  model.watch(name, (signal) => {
    const notes = [signal.generator && "generator", signal.stuck && "stuck"].filter(Boolean).join(" ");
    fill(row, { "data-notes": notes || undefined });
    fill(button, {
      "aria-checked": toggles && String(signal.value === 1),
      "aria-label": fullName(signal) + (toggles ? "" : `: ${valueText(signal)}`),
      title: [
        `${fullName(signal)}: ${valueText(signal)}`,
        signal.description,
        signal.address && `register ${signal.address.decimal ? "" : "0x"}${shortAddress(signal)}`,
        bitAddress(signal),
        notes,
      ]
        .filter(Boolean)
        .join("\n"),
    });
    if (digital) fill(shown, { "data-state": signal.value ? "green" : "off" });
    else setText(shown, valueText(signal));
  });
  return row;
}

/**
 * A module is one stop for Tab, and the up and down arrows go through its channels.
 * @param {HTMLElement} list
 */
function addArrowKeys(list) {
  const stops = () => /** @type {HTMLElement[]} */ ([...list.querySelectorAll("button, input:enabled")]);
  list.querySelector("button")?.setAttribute("tabindex", "0");
  list.addEventListener("focusin", (event) => {
    for (const stop of stops()) stop.tabIndex = stop === event.target ? 0 : -1;
  });
  list.addEventListener("keydown", (event) => {
    if (event.key !== "ArrowUp" && event.key !== "ArrowDown") return;
    event.preventDefault();
    const all = stops();
    all[all.indexOf(/** @type {HTMLElement} */ (event.target)) + (event.key === "ArrowUp" ? -1 : 1)]?.focus();
  });
}

/**
 * @param {Model} model
 * @param {Slot} slot
 * @param {Signal[]} signals the slot's own
 */
export function moduleFront(model, slot, signals) {
  const isPin = (/** @type {Signal} */ signal) => slot.port === undefined && signal.type !== "led";
  const channels = signals.filter((signal) => (signal.address || isPin(signal)) && !isCoveredByFields(signal));
  const leds = signals.filter((signal) => signal.type === "led");
  const list = element("ul", {}, ...channels.map((signal) => channelRow(model, signal)));
  addArrowKeys(list);
  const tall = channels.filter((signal) => signal.type === "analog" || signal.type === "counter").length;
  list.style.setProperty("--columns", String(Math.max(1, Math.ceil((channels.length + tall) / ROWS))));

  const [kind, key] =
    slot.port === undefined
      ? ["module_removed", /** @type {const} */ ("slot")]
      : ["device_unplugged", /** @type {const} */ ("port")];
  const pulled = () =>
    model.device.faults.filter((fault) => fault.active && fault.kind === kind && Number(fault[key]) === slot[key]);
  const pullOrPutBack = () => model.toggleFault({ kind, [key]: slot[key] }, pulled());
  const isRemovable = slot.port === undefined || (slot.kind === "iolink" && channels.length > 0);
  const latch = element("button", { class: "latch", click: pullOrPutBack });
  const housing = element(
    "section",
    {
      class: slot.port === undefined ? "housing module" : "module port",
      "data-kind": slot.kind,
      "aria-label": `${placeOf(slot).replace(/^./, (letter) => letter.toUpperCase())}, ${slot.model}`,
    },
    element(
      "header",
      { title: slot.description },
      element("h3", {}, spaced(slot.model)),
      element("span", {}, String(slot[key])),
    ),
    leds.length > 0 && element("div", { class: "window" }, ...leds.map((signal) => statusLed(model, signal.name))),
    list,
    isRemovable && latch,
  );
  model.watchDevice(({ slots }) => {
    const verb = pulled().length > 0 ? "Put back" : "Pull";
    setText(latch, verb);
    fill(latch, { "aria-label": `${verb} ${placeOf(slot)}`, disabled: model.isReal });
    fill(housing, { "data-away": !slots[slot.slot - 1].present });
  });
  return slot.port === undefined ? element("div", { class: "mount" }, housing) : housing;
}
