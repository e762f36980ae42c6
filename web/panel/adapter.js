// The adapter's front: LEDs, switches and sockets.
import { element, fill, setText } from "./dom.js";
import { spaced } from "./words.js";

/** @import {Model} from "./model.js" */

/**
 * An LED with its name, and its state in words.
 * @param {Model} model
 * @param {string} signalName
 */
export function statusLed(model, signalName) {
  const name = spaced(signalName.split(".").at(-1) ?? "");
  const [lamp, state] = [element("i", { class: "led" }), element("span", { class: "state" })];
  const row = element(
    "div",
    { class: "status", role: "img", "data-signal": signalName },
    lamp,
    element("b", {}, name),
    state,
  );
  model.watch(signalName, ({ value }) => {
    fill(lamp, { "data-state": value });
    fill(row, { "aria-label": `${name}: ${spaced(String(value))}`, title: `${name}: ${spaced(String(value))}` });
    setText(state, spaced(String(value)));
  });
  return row;
}

/**
 * @param {Model} model
 * @param {string} name of a switch signal
 * @param {number} bit
 * @param {HTMLButtonElement} button
 */
function wire(model, name, bit, button) {
  fill(button, { role: "switch", click: () => model.toggle(name, bit) });
  model.watch(name, ({ value }) => fill(button, { "aria-checked": String((Number(value) & bit) !== 0) }));
  model.watchDevice(() => fill(button, { disabled: model.isReal }));
  return button;
}

/** @param {Model} model */
function dipSwitch(model) {
  const poles = Math.log2((model.signals.get("dip")?.raw_range?.[1] ?? 0) + 1);
  const pole = (/** @type {number} */ index) =>
    wire(
      model,
      "dip",
      1 << index,
      element("button", { "aria-label": `DIP pole ${index + 1}` }, element("i"), String(index + 1)),
    );
  return (
    poles > 0 &&
    element(
      "div",
      { class: "dip", role: "group", "aria-label": "DIP switch" },
      ...Array.from({ length: poles }, (_, index) => pole(index)),
    )
  );
}

/**
 * An IO-Link master's: the last octet of its address is 16 times the upper one, and the lower one.
 * @param {Model} model
 */
function rotarySwitches(model) {
  const dials = [4, 0].map((shift) => {
    const dial = element("input", {
      type: "number",
      min: 0,
      max: 15,
      "aria-label": `Rotary switch times ${1 << shift}`,
    });
    const knob = element("i");
    dial.addEventListener("change", () => {
      const others = model.upcoming("dip") & ~(15 << shift);
      if (dial.value !== "" && dial.reportValidity()) model.set("dip", others | (dial.valueAsNumber << shift));
    });
    model.watch("dip", ({ value }) => {
      dial.valueAsNumber = (Number(value) >> shift) & 15;
      knob.style.rotate = `${22.5 * dial.valueAsNumber}deg`;
    });
    return element("label", {}, knob, `×${1 << shift}`, dial);
  });
  return element("div", { class: "rotary", role: "group", "aria-label": "Rotary switches" }, ...dials);
}

/** @param {Model} model */
function display(model) {
  const lines = element("pre", { class: "display", role: "img" });
  model.watchDevice(({ display: text = [] }) => {
    setText(lines, text.join("\n"));
    fill(lines, { "aria-label": `Display: ${text.join(", ")}` });
  });
  return model.device.display && lines;
}

/** @param {Model} model */
function sockets(model) {
  const plugs = model.device.ethernet ? ["rj45 plugged", "rj45"] : ["dsub plugged"];
  const button = element("button", { class: "sockets", "aria-label": "Link", title: "Pull the cable, or plug it in" });
  return wire(
    model,
    "link",
    1,
    fill(button, {}, [...plugs.map((kind) => element("i", { class: kind })), element("span", {}, "Link")]),
  );
}

/** @param {Model} model */
export function adapterFront(model) {
  const switches = { power: "Power", field_power: "Field power", run_switch: "Run", reset_switch: "Reset held" };
  const leds = [...model.signals.keys()].filter((name) => name.startsWith("led."));
  return element(
    "div",
    { class: "mount" },
    element(
      "section",
      { class: "housing adapter", "aria-label": `Adapter ${model.device.adapter}` },
      element(
        "header",
        {},
        element("h3", {}, model.device.adapter),
        element("span", {}, model.device.facts.fieldbus ?? ""),
      ),
      element("div", { class: "window" }, ...leds.map((name) => statusLed(model, name))),
      display(model),
      model.hasPorts ? rotarySwitches(model) : dipSwitch(model),
      sockets(model),
      element(
        "div",
        { class: "switches" },
        ...Object.entries(switches).map(
          ([name, label]) =>
            model.signals.has(name) &&
            wire(model, name, 1, element("button", { class: "rocker" }, element("i"), label)),
        ),
      ),
    ),
  );
}
