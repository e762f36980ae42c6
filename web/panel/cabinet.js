// The rack on its rail, with the watchdog and the actions.
import { adapterFront } from "./adapter.js";
import { askFirst, button, element, fill, labelledBox, setText } from "./dom.js";
import { moduleFront } from "./module.js";
import { counted, seconds } from "./words.js";

/** @import {Model} from "./model.js" */
/** @import {Signal} from "./types.js" */

/** A rack with more slots starts without its labels. */
const MOST_LABELLED_SLOTS = 12;

/** @param {Model} model */
function watchdog(model) {
  const [bar, text] = [element("progress", { "aria-label": "Watchdog time left" }), element("span")];
  const whole = element("div", { class: "watchdog" }, element("b", {}, "Watchdog"), bar, text);
  model.watchDevice(({ watchdog: dog }) => {
    fill(whole, { hidden: !dog, "data-tripped": dog?.tripped });
    if (!dog) return;
    fill(bar, { max: dog.time_ms || 1, value: dog.left_ms });
    const state = dog.tripped ? "tripped" : `${seconds(dog.left_ms)} of ${seconds(dog.time_ms)}`;
    setText(text, dog.time_ms === 0 ? "off" : state + (dog.trips > 0 ? `, ${counted(dog.trips, "trip")}` : ""));
  });
  return whole;
}

/** @param {Model} model */
function actions(model) {
  const erase = () =>
    askFirst("A factory reset erases the stored settings, the slot parameters and the retained memory.", "Erase", () =>
      model.act("factory_reset"),
    );
  const all = [
    button("Power cycle", () => model.act("power_cycle")),
    button("Factory reset", erase),
    button("Back to the file", () => model.act("reset"), {
      title: "Removes all faults, and puts signals and parts back to their start",
    }),
  ];
  model.watchDevice(() => all.forEach((each) => fill(each, { disabled: model.isReal })));
  return all;
}

/** @param {Model} model */
export function cabinet(model) {
  /** @type {Signal[][]} */
  const bySlot = [];
  for (const signal of model.signals.values()) (bySlot[signal.slot ?? 0] ??= []).push(signal);
  const fronts = model.device.slots.map((slot) => moduleFront(model, slot, bySlot[slot.slot] ?? []));
  // An IO-Link master is one housing with all its ports.
  const hardware = model.hasPorts
    ? [element("div", { class: "unit" }, adapterFront(model), element("div", { class: "housing ports" }, ...fronts))]
    : [adapterFront(model), ...fronts];
  const rail = element("div", { class: "rail" }, ...hardware);
  const labels = element("input", {
    type: "checkbox",
    checked: model.hasPorts || fronts.length <= MOST_LABELLED_SLOTS,
  });
  const showLabels = () => rail.classList.toggle("compact", !labels.checked);
  labels.addEventListener("change", showLabels);
  showLabels();

  const skip = button("Skip the rack", () => document.querySelector("aside")?.querySelector("input")?.focus(), {
    class: "skip",
  });
  const choice = !model.hasPorts && labelledBox(labels, "Labels");
  const tools = element(
    "div",
    { class: "tools" },
    watchdog(model),
    element("div", { class: "row" }, choice, ...actions(model), skip),
  );
  const whole = element("section", { class: "cabinet", "aria-label": "Rack" }, tools, rail);
  model.watchDevice(() => fill(whole, { "data-real": model.isReal }));
  return whole;
}
