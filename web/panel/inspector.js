// The chosen channel: its addresses, a typed value, a generator, and the trend.
import {
  card,
  definitions,
  element,
  fill,
  form,
  hint,
  labelled,
  matches,
  options,
  searchField,
  setText,
} from "./dom.js";
import { scaleOf, unitsOf } from "./signals.js";
import { bitAddress, fullName, generatorText, hex, valueText } from "./words.js";

/** @import {Model} from "./model.js" */
/** @import {Signal} from "./types.js" */

/** @param {Signal} signal */
function factsOf(signal) {
  const { register = 0, bit = 0, bits = 0, decimal } = signal.address ?? {};
  const place = bits === 1 ? `bit ${bit}` : `${bits} bits${bit > 0 ? ` from bit ${bit}` : ""}`;
  return definitions([
    ["Description", signal.description],
    ["Type", signal.variable_type],
    [
      "Value",
      signal.type === "analog" && (signal.quantity || signal.scaled)
        ? `${valueText(signal)}, raw ${signal.value}`
        : valueText(signal),
    ],
    ["At the terminal", signal.scaled && signal.quantity],
    ["Rate", signal.type === "counter" ? signal.quantity : ""],
    ["Register", signal.address && `${decimal ? register : `0x${hex(register)} (${register})`}, ${place}`],
    ["Bit address", bitAddress(signal)],
    [
      "Range",
      signal.range && signal.unit && signal.unit !== "degC" ? `${signal.range.join(" to ")} ${signal.unit}` : "",
    ],
    [
      "Scale",
      signal.scale?.min === undefined ? "" : `${signal.scale.min} to ${signal.scale.max} ${signal.scale.unit ?? ""}`,
    ],
    ["Generator", signal.generator && generatorText(signal.generator)],
    ["Stuck", signal.stuck ? "by a fault" : ""],
  ]);
}

/**
 * For a serial port, whose messages need characters that nobody can type.
 * @param {string} text
 */
function withControls(text) {
  /** @type {Record<string, string>} */
  const named = { r: "\r", n: "\n", t: "\t", "\\": "\\" };
  return text.replace(
    /\\([rnt\\]|x[0-9a-fA-F]{2})/g,
    (_, code) => named[code] ?? String.fromCharCode(parseInt(code.slice(1), 16)),
  );
}

/**
 * @param {Model} model
 * @param {Signal} signal
 */
function controlsFor(model, signal) {
  const digital = signal.type === "digital";
  const { low, high, unit } = signal.type === "counter" ? { low: 0, high: 1000, unit: "Hz" } : scaleOf(signal);
  const level = (/** @type {number} */ number) => `${number} ${unit}`.trim();
  const value = element("input", { required: true, placeholder: digital ? "0 or 1" : undefined });
  const units = unitsOf(signal);
  const chosenUnit = element(
    "select",
    {},
    ...units.map((each) => element("option", { value: each }, each.replace("deg", "°"))),
  );
  /** A bare number is in the chosen unit. */
  const inUnit = (/** @type {string} */ text, chosen = chosenUnit.value) =>
    chosen && chosen !== "raw" && /^\s*[-+]?[\d.,]+(e[-+]?\d+)?\s*$/i.test(text) ? `${text.trim()} ${chosen}` : text;
  const inShownUnit = (/** @type {string} */ text) => inUnit(text, signal.type === "counter" ? unit : chosenUnit.value);
  const kind = element(
    "select",
    {},
    ...options(digital ? ["square", "random", "steps"] : ["sine", "ramp", "square", "random", "steps"]),
  );
  const [min, max] = [low, high].map((end) => element("input", { required: true, value: level(end) }));
  const values = element("input", { required: true, value: `${level(low)}, ${level(high)}` });
  const period = element("input", { type: "number", required: true, min: 1, value: 4000 });
  const [ends, list] = [[labelled("Min", min), labelled("Max", max)], labelled("Values", values)];
  const showFields = () => {
    for (const end of ends) end.hidden = kind.value === "steps";
    list.hidden = kind.value !== "steps";
  };
  const attach = () => {
    const wave = { min: inShownUnit(min.value), max: inShownUnit(max.value), period_ms: period.valueAsNumber };
    model.set(signal.name, {
      [kind.value]:
        kind.value === "steps"
          ? { values: values.value.split(",").map(inShownUnit), step_ms: period.valueAsNumber }
          : wave,
    });
  };
  kind.addEventListener("change", showFields);
  showFields();
  const typed = form(
    () =>
      model.set(signal.name, signal.type === "text" && signal.slot ? withControls(value.value) : inUnit(value.value)),
    labelled("New value", value),
    units.length > 0 && labelled("Unit", chosenUnit),
    element("button", {}, "Set"),
  );
  if (signal.type === "text") {
    fill(value, { required: false, placeholder: signal.slot ? "text, \\r, \\n, \\x02" : "text" });
    return [typed];
  }
  return [
    typed,
    form(
      attach,
      labelled("Generator", kind),
      ...ends,
      list,
      labelled("Period, ms", period),
      element("button", {}, "Attach"),
    ),
  ];
}

/** @param {Model} model */
export function inspector(model) {
  const isOnAModule = (/** @type {Signal} */ { slot, type }) =>
    slot && type !== "led" && model.device.slots[slot - 1].port === undefined;
  const channels = [...model.signals.values()].filter(
    (signal) => signal.address || isOnAModule(signal) || signal.part || signal.variable_type,
  );
  if (channels.length === 0) return card("Channel", hint("This rack has no channels."));
  let chosen = channels.find((signal) => signal.type === "analog" && signal.writable) ?? channels[0];
  const choice = element("select", { "aria-label": "Chosen channel" });
  const search = searchField("Find a channel", "Find a tag, channel or description");
  const list = () => {
    const found = channels.filter((signal) => matches(`${fullName(signal)} ${signal.description ?? ""}`, search.value));
    choice.replaceChildren(...found.map((signal) => element("option", { value: signal.name }, fullName(signal))));
    if (found.length === 0) choice.append(element("option", { value: chosen.name }, "No channel matches"));
  };
  const plot = element("button", { click: () => model.togglePlot(chosen.name) });
  const [facts, controls] = [element("dl"), element("fieldset")];
  const labelPlot = () => setText(plot, model.plotted.includes(chosen.name) ? "Stop plotting" : "Plot");
  const choose = (/** @type {Signal} */ signal) => {
    chosen = signal;
    if (![...choice.options].some((option) => option.value === signal.name)) {
      search.value = "";
      list();
    }
    choice.value = signal.name;
    facts.replaceChildren(...factsOf(signal));
    controls.replaceChildren(
      ...(signal.writable ? controlsFor(model, signal) : [hint("The device or your client sets this channel.")]),
    );
    labelPlot();
  };
  const chooseFromList = () => {
    choose(model.signal(choice.value));
    model.tell("sought", undefined, choice.value);
  };
  choice.addEventListener("change", chooseFromList);
  search.addEventListener("input", () => {
    list();
    chooseFromList();
  });
  model.on("selected", choose);
  model.on("plotted", labelPlot);
  model.on("signal", (signal) => signal.name === chosen.name && facts.replaceChildren(...factsOf(signal)));
  model.watchDevice(() => fill(controls, { disabled: model.isReal }));
  choose(chosen);
  return card("Channel", search, element("div", { class: "row" }, choice, plot), facts, controls);
}
