// The top of a rack's page: its name, its endpoints, and what is wrong with it.
import { command } from "./api.js";
import { element, fill, setText, whenChanged } from "./dom.js";
import { counted, endpointsOf, seconds, troubleOf } from "./words.js";

/** @import {Model} from "./model.js" */

/** @param {Model} model */
export function bridgeBanner(model) {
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

/**
 * @param {Model} model
 * @param {boolean} inPlant
 */
export function heading(model, inPlant) {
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
    setText(
      state,
      device.troubles.length > 0 ? counted(device.troubles.length, "problem") : troubleOf(device) || "running",
    );
    fill(state, { "data-good": !troubleOf(device) });
    const endpoints = endpointsOf(device).map((endpoint) => endpoint.join(" "));
    setText(places, endpoints.join("  ·  "));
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
export function troubles(model) {
  const list = element("ul", { class: "troubles", "aria-label": "Problems", "aria-live": "polite" });
  const draw = whenChanged((/** @type {{what: string, remedy: string}[]} */ all) =>
    list.replaceChildren(
      ...all.map(({ what, remedy }) => element("li", {}, element("b", {}, `${what}.`), ` ${remedy}`)),
    ),
  );
  model.watchDevice(({ troubles, logic_error: error }) =>
    draw([
      ...troubles,
      ...(error ? [{ what: error[0].toUpperCase() + error.slice(1), remedy: "Mend it, or go back to the file." }] : []),
    ]),
  );
  return list;
}
