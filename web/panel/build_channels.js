// The form of one module: its tags, scales, ranges and fault actions.
import { element, hint, table } from "./dom.js";
import { choiceField, numberIn, textField, withLabel } from "./fields.js";

/** @import {Draft, Place} from "./draft.js" */
/** @import {Channel, Json} from "./types.js" */

/** @type {Record<string, string>} */
const FAULT_ACTIONS = {
  off: "switch off",
  on: "switch on",
  value: "take the fault value",
  hold: "hold the last value",
  low: "go to the low limit",
  high: "go to the high limit",
};

/** @param {string} text */
function numbersIn(text) {
  return text.split(/[\s,]+/).map(numberIn);
}

/**
 * The two that a module and each of its channels can have.
 * @param {Draft} draft
 * @param {Json} owner
 * @param {{ranges?: string[], fault_actions?: string[]}} offered
 * @param {{before: string, otherwise?: string}} words before each label, and for no choice
 */
function settings(draft, owner, { ranges, fault_actions: actions }, { before, otherwise }) {
  const field = (/** @type {string} */ key, /** @type {string} */ label, /** @type {[string, string][]} */ choices) =>
    choiceField(draft, owner, key, {
      label: before ? `${before} ${label.toLowerCase()}` : label,
      choices: [["", otherwise ?? `default: ${choices[0][1]}`], ...choices],
    });
  return [
    ranges &&
      field(
        "range",
        "Range",
        ranges.map((range) => [range, range]),
      ),
    actions &&
      field(
        "fault_action",
        "Fault action",
        actions.map((action) => [action, FAULT_ACTIONS[action]]),
      ),
  ];
}

/**
 * @param {Draft} draft
 * @param {Place} place
 * @param {Channel} channel
 * @returns {Record<string, HTMLElement | false | undefined>} by the titles of their columns
 */
function cellsOf(draft, place, channel) {
  const tag = draft.tagOf(place, channel);
  const [signal, name] = [`${place.prefix}.${channel.name}`, channel.alias ?? channel.name];
  const text = (/** @type {string} */ key, /** @type {object} */ more = {}) =>
    textField(draft, tag, key, { label: `${name} ${key}`, ...more });
  const isScaled = channel.type === "analog" || channel.type === "byte";
  const [range, action] = settings(draft, tag, channel, { before: name, otherwise: "as the module" });
  return {
    Channel: element("code", {}, name),
    Tag: text("name", {
      label: `${name} tag`,
      then: (/** @type {string} */ old) => old && draft.followName(old, tag.name ?? signal),
    }),
    Description: text("description"),
    Range: range,
    Unit: isScaled && text("unit"),
    Min: isScaled && text("min", { read: numberIn }),
    Max: isScaled && text("max", { read: numberIn }),
    "Raw at min and max": (channel.needs_raw || tag.raw) && text("raw", { read: numbersIn, placeholder: "0 10000" }),
    "Fault action": action,
  };
}

/**
 * @param {Draft} draft
 * @param {Place} place
 */
export function channelsForm(draft, place) {
  const { entry, module } = place;
  const channels = draft.channelsOf(place);
  const offered = {
    ranges: channels.find((channel) => channel.ranges)?.ranges,
    fault_actions: channels.find((channel) => channel.fault_actions)?.fault_actions,
  };
  const whole = [
    ...settings(draft, entry, offered, { before: "", otherwise: entry.parameters && "as in the parameters" }),
    offered.fault_actions?.includes("value") &&
      textField(draft, entry, "fault_value", { label: "Fault value", read: numberIn, placeholder: "such as 4 mA" }),
    module?.kind === "serial" &&
      textField(draft, entry, "serial", {
        label: "Serial ports",
        read: (text) => text.split(/\s+/),
        placeholder: "pty",
      }),
    !draft.hasPorts &&
      textField(draft, entry, "parameters", {
        label: "Parameter bytes",
        read: numbersIn,
        placeholder: "rarely needed",
      }),
  ];
  const rows = channels.map((channel) => cellsOf(draft, place, channel));
  const titles = Object.keys(rows[0] ?? {}).filter((title) => rows.some((cells) => cells[title]));
  const body = element(
    "tbody",
    {},
    ...rows.map((cells) =>
      element("tr", {}, ...titles.map((title) => element("td", { "data-title": title }, cells[title]))),
    ),
  );
  return [
    hint(module?.description ?? ""),
    element("div", { class: "form" }, ...whole.map((control) => control && withLabel(control))),
    hint(
      offered.fault_actions
        ? "An output takes its fault action when the watchdog trips."
        : titles.includes("Min")
          ? "Min and max are your own numbers for the two ends of the range."
          : "",
    ),
    element("div", { class: "sheet" }, table(titles, body)),
  ];
}
