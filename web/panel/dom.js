// Building and changing elements. Text only ever becomes text nodes, never markup.

/** @typedef {Node | string | false | undefined} Child */
/** @typedef {Record<string, string | number | boolean | undefined | ((event: any) => unknown)>} Attributes */

/**
 * A function among the attributes listens to the event of that name.
 * @template {Element} Target
 * @param {Target} target
 * @param {Attributes} attributes
 * @param {Child[]} children
 */
export function fill(target, attributes, children = []) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") target.addEventListener(name, value);
    else if (value === undefined || value === false) target.removeAttribute(name);
    else if (target.getAttribute(name) !== String(value))
      target.setAttribute(name, value === true ? "" : String(value));
  }
  for (const child of children) if (child) target.append(child);
  return target;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} attributes
 * @param {Child[]} children
 */
export function element(tag, attributes = {}, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

/**
 * @param {keyof SVGElementTagNameMap} tag
 * @param {Attributes} attributes
 */
export function shape(tag, attributes = {}) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes);
}

/**
 * Leaves an unchanged node alone, so that a selection in it survives.
 * @param {Node} node
 * @param {string} text
 */
export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

/**
 * @param {string} title
 * @param {Child[]} children
 */
export function card(title, ...children) {
  const id = title.toLowerCase().replaceAll(" ", "-");
  return element("section", { class: "card", id, "aria-label": title }, element("h2", {}, title), ...children);
}

/**
 * @param {string} text
 * @param {HTMLElement} control
 */
export function labelled(text, control) {
  return element("label", {}, element("span", {}, text), fill(control, { "aria-label": text }));
}

/**
 * @param {HTMLInputElement} box
 * @param {string} text
 */
export function labelledBox(box, text) {
  return element("label", { class: "check" }, box, text);
}

/** @param {string} label */
export function searchField(label, placeholder = label) {
  return element("input", { type: "search", placeholder, "aria-label": label });
}

/** @param {string[]} names */
export function options(names) {
  return names.map((name) => element("option", {}, name));
}

/**
 * @param {() => unknown} submit
 * @param {Child[]} children
 */
export function form(submit, ...children) {
  const handle = (/** @type {Event} */ event) => {
    event.preventDefault();
    submit();
  };
  return element("form", { submit: handle }, ...children);
}

/**
 * Returns a function that calls `draw` only when its argument has changed.
 * @template Value
 * @param {(value: Value) => void} draw
 */
export function whenChanged(draw) {
  let drawn = "";
  return (/** @type {Value} */ value) => {
    const key = JSON.stringify(value);
    if (key !== drawn) draw(value);
    drawn = key;
  };
}

/** @param {[string, string | undefined][]} entries */
export function definitions(entries) {
  return entries.flatMap(([term, text]) => (text ? [element("dt", {}, term), element("dd", {}, text)] : []));
}

/**
 * @param {string} label
 * @param {() => unknown} click
 * @param {Attributes} attributes
 */
export function button(label, click, attributes = {}) {
  return element("button", { type: "button", click, ...attributes }, label);
}

/** @param {Child[]} children */
export function hint(...children) {
  return element("p", { class: "hint" }, ...children);
}

/**
 * @param {string[]} titles
 * @param {HTMLTableSectionElement} body
 */
export function table(titles, body) {
  const head = element("tr", {}, ...titles.map((title) => element("th", {}, title)));
  return element("table", {}, element("thead", {}, head), body);
}

/**
 * The keyboard can reach it, to scroll it.
 * @param {string} label
 * @param {HTMLElement} content
 */
export function scrollBox(label, content) {
  return element("div", { class: "scroll", tabindex: 0, role: "group", "aria-label": label }, content);
}

/**
 * Whether `text` has each word of `search`.
 * @param {string} text
 * @param {string} search
 */
export function matches(text, search) {
  return search
    .toLowerCase()
    .split(/\s+/)
    .every((word) => text.toLowerCase().includes(word));
}

/**
 * @param {string} question
 * @param {string} verb of the button that agrees
 * @param {() => unknown} agreed
 */
export function askFirst(question, verb, agreed) {
  const agree = () => {
    dialog.close();
    agreed();
  };
  /** @type {HTMLDialogElement} */
  const dialog = element(
    "dialog",
    { class: "card", "aria-label": verb, close: () => dialog.remove() },
    element("p", {}, question),
    element(
      "div",
      { class: "row" },
      button("Cancel", () => dialog.close()),
      button(verb, agree, { class: "primary" }),
    ),
  );
  document.body.append(dialog);
  dialog.showModal();
}
