// The variables of a program or of a machine's logic, with their values.
import { element, hint, scrollBox, searchField, setText, table } from "./dom.js";
import { counted, shortAddress, valueText } from "./words.js";

/** @import {Model} from "./model.js" */
/** @import {Signal} from "./types.js" */

const MOST_ROWS = 200;

/** @param {Signal} variable */
export function shown(variable) {
  if (variable.type !== "digital" || typeof variable.value === "string") return valueText(variable);
  return variable.value ? "TRUE" : "FALSE";
}

/** @param {Model} model */
export function variables(model) {
  const names = [...model.signals.values()].filter((signal) => signal.variable_type).map((signal) => signal.name);
  const filter = searchField("Find a variable");
  const [rows, more] = [element("tbody"), hint()];
  /** @type {Map<string, HTMLElement>} */
  const values = new Map();
  const rowFor = (/** @type {string} */ name) => {
    const current = () => model.signal(name);
    const value = element("td", {}, shown(current()));
    values.set(name, value);
    const choose = element("button", { class: "link", click: () => model.tell("selected", current()) }, name);
    const cells = [choose, current().variable_type ?? "", shortAddress(current())];
    return element("tr", {}, ...cells.map((cell) => element("td", {}, cell)), value);
  };
  const draw = () => {
    const matching = names.filter((name) => name.toLowerCase().includes(filter.value.trim().toLowerCase()));
    values.clear();
    rows.replaceChildren(...matching.slice(0, MOST_ROWS).map(rowFor));
    setText(more, matching.length > MOST_ROWS ? `Filter to see ${counted(matching.length - MOST_ROWS, "other")}.` : "");
  };
  filter.addEventListener("input", draw);
  model.on("signal", (signal) => {
    const value = values.get(signal.name);
    if (value) setText(value, shown(signal));
  });
  draw();
  const list = table(["Name", "Type", "Register", "Value"], rows);
  const box = scrollBox("Variables", list);
  return element("div", { class: "column" }, filter, box, more);
}
