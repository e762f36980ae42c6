// The page of one rack.
import { adapterFront } from "./adapter.js";
import { command } from "./api.js";
import { processImage, setup } from "./details.js";
import { element, fill, setText } from "./dom.js";
import { faults } from "./faults.js";
import { inspector } from "./inspector.js";
import { moduleFront } from "./module.js";
import { traffic } from "./traffic.js";
import { trend } from "./trend.js";
import { variables } from "./variables.js";
import { counted, seconds, troubleOf } from "./words.js";

/** @import {Model} from "./model.js" */
/** @import {Signal} from "./types.js" */

/** A rack with more slots starts without its labels. */
const MOST_LABELLED_SLOTS = 12;

/** @param {Model} model */
function bridgeBanner(model) {
  const banner = element("p", { class: "banner", role: "status" });
  model.watchDevice(({ bridge, facts }) => {
    const writes = facts.bridge_writes === "allowed" ? "Clients' writes move real machines." : "Writes are refused.";
    /** @type {Record<string, string>} */
    const texts = {
      real: `REAL HARDWARE at ${facts.bridge_url}. ${writes}`,
      lost: `REAL HARDWARE at ${facts.bridge_url} IS LOST. Signals show their last values.`,
      virtual: `The virtual rack is answering. Real hardware at ${facts.bridge_url} takes over as soon as it appears.`,
    };
    setText(banner, texts[bridge ?? ""] ?? "");
    fill(banner, { hidden: !bridge, "data-real": model.isReal });
  });
  return banner;
}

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

/**
 * @param {Model} model
 * @param {boolean} inPlant
 */
function heading(model, inPlant) {
  const { name, adapter } = model.device;
  const [state, places, clock] = [
    element("span", { class: "chip" }),
    element("span", { class: "places" }),
    element("span"),
  ];
  const advance = (/** @type {number} */ ms) =>
    element("button", { click: () => command("POST", "/clock/advance", { ms }) }, `+${seconds(ms)}`);
  const manual = element("div", { class: "row" }, clock, advance(100), advance(1000));
  model.watchDevice((device) => {
    setText(state, troubleOf(device) || "running");
    fill(state, { "data-good": !troubleOf(device) });
    const endpoints = {
      TCP: device.tcp,
      UDP: device.udp,
      "RTU over TCP": device.rtu_over_tcp,
      "TCP gateway": device.tcp_gateway,
      Serial: device.serial,
      "CC-Link": device.cclink,
      "EtherNet/IP": device.enip,
      EtherCAT: device.ethercat,
      PROFIBUS: device.profibus,
      Socket: device.socket,
    };
    setText(
      places,
      Object.entries(endpoints)
        .flatMap(([kind, where]) => (where ? [`${kind} ${where}`] : []))
        .join("  ·  "),
    );
    setText(clock, `Manual clock: ${seconds(device.time_ms)}`);
    manual.hidden = device.clock !== "manual";
  });
  const home = inPlant
    ? element("a", { class: "brand", href: "#/" }, "‹ All racks")
    : element("span", { class: "brand" }, "crevisim");
  return element(
    "header",
    { class: "top" },
    home,
    element("h1", {}, name, element("small", {}, adapter)),
    state,
    places,
    manual,
  );
}

/** @param {Model} model */
function railAndTools(model) {
  /** @type {Signal[][]} */
  const bySlot = [];
  for (const signal of model.signals.values()) (bySlot[signal.slot ?? 0] ??= []).push(signal);
  const rail = element(
    "div",
    { class: "rail" },
    adapterFront(model),
    ...model.device.slots
      .filter((slot) => slot.kind !== "unused" || model.device.modules.length === 0)
      .map((slot) => moduleFront(model, slot, bySlot[slot.slot] ?? [])),
  );
  const labels = element("input", { type: "checkbox", checked: model.device.modules.length <= MOST_LABELLED_SLOTS });
  const showLabels = () => rail.classList.toggle("compact", !labels.checked);
  labels.addEventListener("change", showLabels);
  showLabels();

  const actions = Object.entries({
    power_cycle: "Power cycle",
    factory_reset: "Factory reset",
    reset: "Back to the file",
  }).map(([action, label]) => {
    const button = element("button", { click: () => model.act(action) }, label);
    model.watchDevice(() => fill(button, { disabled: model.isReal }));
    return button;
  });
  const skip = element(
    "button",
    { class: "skip", click: () => document.querySelector(".cards")?.querySelector("select")?.focus() },
    "Skip the rack",
  );
  const tools = element(
    "div",
    { class: "tools" },
    watchdog(model),
    element("div", { class: "row" }, element("label", { class: "check" }, labels, "Labels"), ...actions, skip),
  );
  const cabinet = element("section", { class: "cabinet", "aria-label": "Rack" }, tools, rail);
  model.watchDevice(() => fill(cabinet, { "data-real": model.isReal }));
  return cabinet;
}

/**
 * @param {Model} model
 * @param {boolean} inPlant
 */
export function rackPage(model, inPlant) {
  model.watchDevice(({ name }) => (document.title = `${model.isReal ? "REAL: " : ""}${name} · crevisim`));
  const cards = element(
    "div",
    { class: "cards" },
    inspector(model),
    trend(model),
    ...variables(model),
    faults(model),
    traffic(model),
    processImage(model),
    setup(model),
  );
  return [bridgeBanner(model), heading(model, inPlant), element("main", {}, railAndTools(model), cards)];
}
