// Adding faults, seeing them fire, and removing them.
import { card, element, fill, form, hint, labelled, options, setText } from "./dom.js";
import { labelOf } from "./signals.js";
import { spaced } from "./words.js";

/** @import {Model} from "./model.js" */

/** @type {Record<string, Record<string, string | string[]>>} Each kind's own keys, with a first value or the choices. */
const TRAFFIC_FAULTS = {
  delay: { ms: "500", jitter_ms: "0" },
  drop: {},
  drop_reply: {},
  exception: { code: "6" },
  corrupt: { field: ["data", "unit", "function", "transaction", "protocol", "length", "checksum"] },
  truncate: { bytes: "1" },
  pad: { bytes: "4" },
  split: { bytes: "4", ms: "20" },
  merge: { replies: "2" },
  duplicate: {},
  close: {},
  reset: {},
  refuse: {},
};

/** @type {Record<string, Record<string, string>>} */
const RACK_FAULTS = {
  module_removed: { slot: "1" },
  module_swapped: { slot: "1", model: "" },
  bus_error: { status: "2" },
  eeprom_checksum: {},
  firmware_fault: {},
  program_error: {},
  stuck: { signal: "slot1.in0", value: "1" },
};

/** @type {Record<string, Record<string, string | string[]>>} */
const PORT_FAULTS = {
  device_unplugged: { port: "0" },
  device_swapped: { port: "0", model: "", serial_number: "" },
  isdu_timeout: { port: "0" },
  device_event: { port: "0", code: "0x4210", type: ["warning", "error", "notification"] },
  overcurrent: { port: "0" },
  master_error: { port: "0", code: "0xFFF6" },
  stuck: { signal: "port0.in", value: "1" },
};

/** @type {Record<string, Record<string, string>>} */
const FIELD_FAULTS = {
  wire_break: { signal: "" },
  bounce: { signal: "", ms: "20", bounces: "3" },
  noise: { signal: "", amplitude: "", period_ms: "10" },
  drift: { signal: "", per_s: "1 %" },
  jam: { part: "" },
  leak: { part: "", per_s: "1 %" },
};

/** @type {Record<string, string>} */
const EXPLANATIONS = {
  delay: "The reply comes late.",
  drop: "The request is lost, so the client times out.",
  drop_reply: "The request is carried out, but its reply is lost.",
  exception: "The device refuses the request. Code 6 means busy.",
  corrupt: "One field of the reply is wrong.",
  truncate: "The reply lacks its last bytes.",
  pad: "Zero bytes follow the reply.",
  split: "The reply comes in pieces.",
  merge: "Replies are held back, and then come as one.",
  duplicate: "The reply comes twice.",
  close: "The device closes the connection.",
  reset: "The connection breaks with a TCP reset.",
  refuse: "New connections are refused.",
  module_removed: "A module is pulled from the rail.",
  module_swapped: "Another model takes a module's place.",
  bus_error: "The internal bus reports this status.",
  eeprom_checksum: "The stored settings are damaged.",
  firmware_fault: "The adapter fails, and refuses every request.",
  program_error: "A GN-948x stops, as at an error in its program.",
  stuck: "A signal stays at one value.",
  device_unplugged: "A port's device is unplugged.",
  device_swapped: "Another device takes the port.",
  isdu_timeout: "The device does not answer for its parameters.",
  device_event: "The device reports an event.",
  overcurrent: "The port draws too much current.",
  master_error: "The master reports this error.",
  wire_break: "A sensor's wire is broken.",
  bounce: "A contact bounces at each change.",
  noise: "An input is off by a random amount.",
  drift: "An input's error grows with time.",
  jam: "A part stays where it is.",
  leak: "A tank loses its content.",
};
/** @type {Record<string, string>} For the keys that may stay empty. */
const PLACEHOLDERS = {
  function: "any",
  address: "any",
  skip: "0",
  count: "no limit",
  probability: "1",
  duration_ms: "no limit",
};

const MATCH = {
  transport: [
    "",
    "tcp",
    "udp",
    "serial",
    "rtu_over_tcp",
    "tcp_gateway",
    "cclink",
    "enip",
    "ethercat",
    "profibus",
    "socket",
  ],
  function: "",
  address: "",
};
const LIMITS = { skip: "", count: "", probability: "" };

/**
 * @param {string} kind
 * @param {typeof PORT_FAULTS} hardware the faults of the device itself
 */
function fieldsFor(kind, hardware) {
  const keys = hardware[kind] ?? FIELD_FAULTS[kind] ?? { ...TRAFFIC_FAULTS[kind], ...MATCH, ...LIMITS };
  return Object.entries({ ...keys, duration_ms: "" }).map(([name, first]) =>
    labelled(
      name.replace("_ms", ", ms"),
      Array.isArray(first)
        ? element("select", { name }, ...first.map((value) => element("option", { value }, value || "any")))
        : element("input", {
            name,
            value: first,
            placeholder: PLACEHOLDERS[name],
            list: ["signal", "part"].includes(name) && `fault-${name}s`,
          }),
    ),
  );
}

/**
 * The API takes numbers as text, and says what is wrong with them.
 * @param {HTMLFormElement} filled
 */
function faultIn(filled) {
  /** @type {Record<string, any>} */
  const fault = {};
  for (const [key, entry] of new FormData(filled)) {
    const text = String(entry).trim();
    // Two addresses are the ends of a range, but two functions are only those two.
    const separator = key === "address" ? /\s*[-,]\s*/ : /\s*,\s*/;
    if (text && key in MATCH) fault.match = { ...fault.match, [key]: text.split(separator) };
    else if (text) fault[key] = text;
  }
  return fault;
}

/** @param {string} kind */
export function actsOnTraffic(kind) {
  return kind in TRAFFIC_FAULTS;
}

/** @param {object} fault */
function settingsOf(fault) {
  const { match, ...own } = /** @type {Record<string, any>} */ (fault);
  return Object.entries({ ...own, ...match })
    .filter(([key]) => !["id", "kind", "active", "fired"].includes(key))
    .map(([key, value]) => `${key} ${value}`)
    .join(", ");
}

/** @param {Model} model */
function faultList(model) {
  const list = element("ul", { class: "faults" });
  /** @type {Map<number, {row: HTMLElement, fired: HTMLElement}>} Rows stay, so that a focused button does. */
  const rows = new Map();
  model.watchDevice(({ faults }) => {
    for (const [id, { row }] of rows) {
      if (faults.some((fault) => fault.id === id)) continue;
      row.remove();
      rows.delete(id);
    }
    for (const fault of faults) {
      let entry = rows.get(fault.id);
      if (!entry) {
        const fired = element("span", { class: "fired" });
        const remove = element(
          "button",
          { "aria-label": `Remove fault ${fault.id}`, click: () => model.removeFault(fault.id) },
          "Remove",
        );
        entry = {
          row: element(
            "li",
            {},
            element("span", {}, element("b", {}, spaced(fault.kind)), ` ${settingsOf(fault)}`),
            fired,
            remove,
          ),
          fired,
        };
        rows.set(fault.id, entry);
        list.append(entry.row);
      }
      setText(entry.fired, `fired ${fault.fired}×${fault.active ? "" : ", ended"}`);
      fill(entry.row, { "data-active": fault.active });
    }
  });
  return list;
}

/** @param {Model} model */
export function faults(model) {
  const group = (/** @type {string} */ label, /** @type {object} */ kinds) =>
    element("optgroup", { label }, ...options(Object.keys(kinds)));
  const hardware = model.hasPorts ? PORT_FAULTS : RACK_FAULTS;
  const kind = element(
    "select",
    { name: "kind" },
    group("Traffic", TRAFFIC_FAULTS),
    group(model.hasPorts ? "Ports" : "Rack", hardware),
    group("Field", FIELD_FAULTS),
  );
  const [fields, explanation] = [
    element("div", { class: "fields" }),
    fill(hint(), { id: "fault-explanation", class: "hint wide" }),
  ];
  const showKind = () => {
    fields.replaceChildren(...fieldsFor(kind.value, hardware));
    setText(explanation, EXPLANATIONS[kind.value]);
  };
  fill(kind, { change: showKind, "aria-describedby": explanation.id });
  showKind();
  const channels = [...model.signals.values()].filter((signal) => signal.address && !signal.variable_type);
  const names = [
    element("datalist", { id: "fault-signals" }, ...options(channels.map(labelOf))),
    element("datalist", { id: "fault-parts" }, ...options(model.device.parts.map((part) => part.name))),
  ];
  /** @type {HTMLFormElement} */
  const adding = form(
    () => model.addFault(faultIn(adding)),
    fill(labelled("kind", kind), { class: "wide" }),
    explanation,
    fields,
    element("button", { class: "primary" }, "Add fault"),
  );
  return card("Faults", adding, faultList(model), ...names);
}
