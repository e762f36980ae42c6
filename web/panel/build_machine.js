// The forms of a draft's parts and wires.
import { button, card, element, hint, options } from "./dom.js";
import { checkField, numberIn, textField, withLabel } from "./fields.js";

/** @import {Redraw} from "./build_modules.js" */
/** @import {Draft} from "./draft.js" */
/** @import {Json} from "./types.js" */

/**
 * A key, its label, and what it holds: a number, a text, the name of an output or an input, an object with such fields, or
 * a list of those. A number may have a first value.
 * @typedef {[key: string, label: string, holds: "number" | "text" | "output" | "input" | {object: Field[]} | {list: Field[]}, first?: number | string]} Field
 */

/** @type {Field} */
const SIGNAL = ["signal", "Input", "input"];
/** @type {Field[]} */
const THRESHOLDS = [
  ["above", "On above", "number"],
  ["below", "On below", "number"],
];
/** @type {Field} */
const SWITCHES = ["switches", "switch", { list: [...THRESHOLDS, ["hysteresis", "Hysteresis", "number"], SIGNAL] }];
/** @type {Field} */
const RUN = ["run", "Run by", "output"];
/** @type {Field} */
const POSITION = ["position", "Position to", "input"];
/** @type {Field} */
const PULSES_PER_MM = ["pulses_per_mm", "Pulses per mm", "number"];
/** @type {Field} */
const ENCODER = ["encoder", "Encoder", { object: [["signal", "Counter", "input"], PULSES_PER_MM] }];
/** @type {Field[]} */
const SENSOR = [["at_mm", "At, mm", "number"], SIGNAL];
/** @type {Field[]} */
const STROKE = [POSITION, ["initial", "Starts at, %", "number"]];
/** @type {Field[]} */
const TRAVEL = [
  ["length_mm", "Length, mm", "number", 1000],
  ["speed_mm_s", "Speed, mm/s", "number", 200],
];

/** @type {Record<string, Field[]>} */
const PARTS = {
  cylinder: [
    ["extend", "Extended by", "output"],
    ["retract", "Retracted by, if not a spring", "output"],
    ["stroke_ms", "Stroke, ms", "number", 800],
    ["retract_ms", "Way back, ms", "number"],
    ["extended", "Switch when extended", "input"],
    ["retracted", "Switch when retracted", "input"],
    ...STROKE,
  ],
  tank: [
    ["capacity", "Capacity", "number", 1000],
    ["unit", "Unit", "text", "l"],
    ["initial", "Starts with", "number"],
    ["level", "Level to", "input"],
    ["overflowing", "Switch when overflowing", "input"],
    [
      "flows",
      "flow",
      {
        list: [
          ["by", "Opened by", "output"],
          ["per_s", "Per second (− drains)", "number"],
        ],
      },
    ],
    SWITCHES,
  ],
  conveyor: [
    RUN,
    ...TRAVEL,
    ["item_mm", "Item's length, mm", "number"],
    ["feed", "Items fed by", "output"],
    ["to", "Next conveyor", "text"],
    ["sensors", "sensor", { list: SENSOR }],
    ENCODER,
  ],
  motor: [
    RUN,
    ["running", "Switch when running", "input"],
    ["start_ms", "Start, ms", "number"],
    ["speed", "Speed to", "input"],
    ["overload", "Switch at overload", "input"],
    ["overload_ms", "Trips after, ms", "number"],
    ["reset", "Reset by", "output"],
  ],
  valve: [
    ["open", "Opened by", "output"],
    ["close", "Closed by, if not a spring", "output"],
    ["travel_ms", "Travel, ms", "number", 2000],
    ["close_ms", "Way back, ms", "number"],
    ["opened", "Switch when open", "input"],
    ["closed", "Switch when closed", "input"],
    ...STROKE,
  ],
  axis: [
    ["forward", "Forward by", "output"],
    ["backward", "Backward by", "output"],
    ...TRAVEL,
    ["initial", "Starts at, mm", "number"],
    POSITION,
    ["low_limit", "Low limit switch", "input"],
    ["high_limit", "High limit switch", "input"],
    ["home", "Home switch", { object: SENSOR }],
    ["pulses", "Driven by pulses", { object: [["signal", "Pulse rate", "output"], PULSES_PER_MM] }],
    ENCODER,
    SWITCHES,
  ],
  heater: [
    ["heat", "Heated by", "output"],
    ["max", "Hottest, °C", "number", 200],
    ["lag_ms", "Time constant, ms", "number", 60000],
    ["ambient", "Ambient, °C", "number"],
    ["initial", "Starts at, °C", "number"],
    ["temperature", "Temperature to", "input"],
    SWITCHES,
  ],
};
/** @type {Field[]} */
const WIRE = [
  ["from", "From", "output"],
  ["to", "To", "input"],
  ["delay_ms", "Delay, ms", "number"],
  ["lag_ms", "Lag, ms", "number"],
  ...THRESHOLDS,
];

/**
 * A part's key holds a signal's name, or an object with the name and "invert".
 * @param {Draft} draft
 * @param {Json} part
 * @param {Field} field
 */
function invertibleSignal(draft, part, [key, label, holds]) {
  const shown = typeof part[key] === "object" ? { ...part[key] } : { signal: part[key] };
  const then = () => (part[key] = shown.signal && (shown.invert ? { ...shown } : shown.signal));
  const name = textField(draft, shown, "signal", { label, list: `draft-${holds}s`, then });
  return element("div", { class: "signal" }, withLabel(name), checkField(draft, shown, "invert", "inverted", then));
}

/**
 * @param {Draft} draft
 * @param {Json} owner
 * @param {Field[]} fields
 * @param {Redraw} redraw
 * @param {string} id of the owner's form
 * @returns {HTMLElement[]}
 */
function controlsFor(draft, owner, fields, redraw, id) {
  return fields.flatMap((field) => {
    const [key, label, holds] = field;
    if (holds === "number" || holds === "text")
      return withLabel(textField(draft, owner, key, { label, read: holds === "text" ? String : numberIn }));
    if (typeof holds === "string" && owner.kind) return invertibleSignal(draft, owner, field);
    if (typeof holds === "string") return withLabel(textField(draft, owner, key, { label, list: `draft-${holds}s` }));
    if ("object" in holds) return group(label, ...controlsFor(draft, (owner[key] ??= {}), holds.object, redraw, id));
    return listForm(
      draft,
      (owner[key] = [owner[key] ?? []].flat()),
      { noun: label, id: `${id}-${key}`, redraw },
      (item) => [
        ...controlsFor(draft, item, holds.list, redraw, id),
        ...(holds.list.includes(SIGNAL) ? [checkField(draft, item, "invert", "inverted")] : []),
      ],
    );
  });
}

/**
 * @param {string} title
 * @param {HTMLElement[]} controls
 */
function group(title, ...controls) {
  return element(
    "div",
    { class: "form wide", role: "group", "aria-label": title },
    element("b", {}, title),
    ...controls,
  );
}

/**
 * @param {Draft} draft
 * @param {Json[]} items
 * @param {{noun: string, id: string, redraw: Redraw}} list
 * @param {(item: Json) => HTMLElement[]} formOf
 */
function listForm(draft, items, { noun, id, redraw }, formOf) {
  const change = (/** @type {() => unknown} */ how, /** @type {string} */ focus) => {
    draft.edit(how);
    redraw(focus);
  };
  const groups = items.map((item, index) => {
    const title = `${noun} ${index + 1}`;
    const remove = button("Remove", () => change(() => items.splice(index, 1), id), {
      "aria-label": `Remove ${title}`,
    });
    return Object.assign(group(title[0].toUpperCase() + title.slice(1), ...formOf(item), remove), {
      id: `${id}-${index}`,
    });
  });
  return [
    ...groups,
    element(
      "div",
      { class: "wide" },
      button(`Add a ${noun}`, () => change(() => items.push({}), `${id}-${items.length}`), { id }),
    ),
  ];
}

/**
 * @param {Draft} draft
 * @param {Redraw} redraw
 */
function partsForm(draft, redraw) {
  /** @type {Json[]} */
  const parts = draft.rack.parts;
  const forms = parts.map((part, index) => {
    const id = `part-${index}`;
    const name = textField(draft, part, "name", {
      label: "Name",
      then: (old) => old && part.name && draft.followName(old, part.name),
    });
    const remove = () => {
      draft.edit(() => parts.splice(index, 1));
      redraw("add-part");
    };
    const fields = PARTS[String(part.kind).toLowerCase()] ?? [];
    const form = group(
      `Part ${index + 1}: ${part.kind}`,
      withLabel(name),
      ...controlsFor(draft, part, fields, redraw, id),
      element("div", { class: "wide" }, button("Remove the part", remove)),
    );
    return Object.assign(form, { id, className: "form framed" });
  });
  const kind = element("select", { "aria-label": "Kind of part" }, ...options(Object.keys(PARTS)));
  const add = () => {
    let number = 1;
    while (parts.some((part) => part.name === kind.value + number)) ++number;
    const first = PARTS[kind.value].flatMap(([key, , , value]) => (value === undefined ? [] : [[key, value]]));
    draft.edit(() => parts.push({ name: kind.value + number, kind: kind.value, ...Object.fromEntries(first) }));
    redraw(`part-${parts.length - 1}`);
  };
  return card(
    "Parts",
    hint("A part is moved by outputs, and sensed by inputs. Leave empty what you do not need."),
    ...forms,
    element("div", { class: "row" }, kind, button("Add a part", add, { id: "add-part" })),
  );
}

/**
 * @param {Draft} draft
 * @param {Redraw} redraw
 */
export function machineForms(draft, redraw) {
  const wires = listForm(draft, draft.rack.wires, { noun: "wire", id: "add-wire", redraw }, (wire) => [
    ...controlsFor(draft, wire, WIRE, redraw, "wire"),
    checkField(draft, wire, "invert", "inverted"),
  ]);
  return [
    partsForm(draft, redraw),
    card("Wires", hint("A wire carries a signal straight to an input, as a feedback contact does."), ...wires),
  ];
}
