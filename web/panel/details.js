// The raw process image, and what a real adapter's own web pages show.
import { card, definitions, element, scrollBox, setText, table, whenChanged } from "./dom.js";
import { hex, spaced } from "./words.js";

/** @import {Model} from "./model.js" */
/** @import {Slot} from "./types.js" */

const WORDS_IN_A_LINE = 8;
/** @type {Record<string, string>} */
const TITLES = { mac: "MAC address", ip: "IP address", netmask: "Subnet mask", bridge_url: "Bridged to" };

/**
 * @param {{register: number, words: number[]}} image
 * @param {boolean} decimal for its addresses
 */
function dump({ register, words }, decimal) {
  const lines = [];
  for (let at = 0; at < words.length; at += WORDS_IN_A_LINE) {
    lines.push(
      `${decimal ? String(register + at).padStart(5) : `0x${hex(register + at)}`}  ${words
        .slice(at, at + WORDS_IN_A_LINE)
        .map((word) => hex(word))
        .join(" ")}`,
    );
  }
  return lines.join("\n") || "none";
}

/** @param {Model} model */
export function processImage(model) {
  const parts = Object.keys(model.device.images).flatMap((name) => {
    const words = element("pre", { class: "scroll", tabindex: 0 });
    model.watchDevice(({ images }) => setText(words, dump(images[name], model.hasPorts)));
    return [element("h3", {}, `${name}s`), words];
  });
  return card("Process image", ...parts);
}

/** @param {Slot} slot */
function slotRow(slot) {
  const cells = [
    String(slot.port ?? slot.slot),
    slot.model,
    slot.description + (slot.present ? "" : " (not in place)"),
    slot.parameters.map((byte) => hex(byte, 2)).join(" "),
  ];
  return element("tr", {}, ...cells.map((text) => element("td", {}, text)));
}

/** @param {Model} model */
export function setup(model) {
  const [facts, slots] = [element("dl", { class: "columns" }), element("tbody")];
  const title = (/** @type {string} */ key) => TITLES[key] ?? key[0].toUpperCase() + spaced(key.slice(1));
  const drawFacts = whenChanged((/** @type {Record<string, string>} */ all) =>
    facts.replaceChildren(...definitions(Object.entries(all).map(([key, value]) => [title(key), value]))),
  );
  const drawSlots = whenChanged((/** @type {Slot[]} */ all) => slots.replaceChildren(...all.map(slotRow)));
  model.watchDevice((device) => {
    drawFacts({ model: device.adapter, ...device.facts });
    drawSlots(device.slots);
  });
  const titles = [...(model.hasPorts ? ["Port", "Device"] : ["Slot", "Module"]), "Description", "Parameters"];
  return card("Setup", facts, scrollBox("Modules", table(titles, slots)));
}
