// Controls that each edit one key of a draft.
import { element, labelled, labelledBox } from "./dom.js";

/** @import {Draft} from "./draft.js" */
/** @import {Json} from "./types.js" */

/**
 * Anything else stays as it was typed, so that the simulator can say what is wrong with it.
 * @param {string} text
 */
export function numberIn(text) {
  const number = Number(/^-?\d+,\d{1,2}$/.test(text) ? text.replace(",", ".") : text);
  return Number.isFinite(number) ? number : text;
}

/**
 * @param {Draft} draft
 * @param {Json} owner
 * @param {string | number} key which goes if the value is empty
 * @param {unknown} value
 * @param {(old: any) => void} [then] in the same edit
 */
function store(draft, owner, key, value, then) {
  draft.edit(() => {
    const old = owner[key];
    if (value === "" || value === false) delete owner[key];
    else owner[key] = value;
    then?.(old);
  });
}

/**
 * @param {Draft} draft
 * @param {Json} owner
 * @param {string | number} key
 * @param {{label: string, read?: (text: string) => unknown, list?: string, placeholder?: string, then?: (old: any) => void}} how
 */
export function textField(draft, owner, key, { label, read = String, list, placeholder, then }) {
  const input = element("input", {
    value: [owner[key] ?? ""].flat().join(" "),
    "aria-label": label,
    list,
    placeholder,
    autocomplete: "off",
  });
  input.addEventListener("change", () =>
    store(draft, owner, key, input.value.trim() && read(input.value.trim()), then),
  );
  return input;
}

/**
 * @param {Draft} draft
 * @param {Json} owner
 * @param {string} key
 * @param {{label: string, choices: [string, string][], then?: (old: any) => void}} how each choice with its value and its text
 */
export function choiceField(draft, owner, key, { label, choices, then }) {
  const value = String(owner[key] ?? "");
  const all = choices.some(([each]) => each === value) ? choices : [...choices, [value, value]];
  const select = element(
    "select",
    { "aria-label": label },
    ...all.map(([each, text]) => element("option", { value: each, selected: each === value }, text)),
  );
  select.addEventListener("change", () => store(draft, owner, key, select.value, then));
  return select;
}

/**
 * @param {Draft} draft
 * @param {Json} owner
 * @param {string} key
 * @param {string} label
 * @param {() => void} [then]
 */
export function checkField(draft, owner, key, label, then) {
  const box = element("input", { type: "checkbox", checked: Boolean(owner[key]) });
  box.addEventListener("change", () => store(draft, owner, key, box.checked, then));
  return labelledBox(box, label);
}

/** @param {HTMLElement} control */
export function withLabel(control) {
  return labelled(control.getAttribute("aria-label") ?? "", control);
}
