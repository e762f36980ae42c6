// A program's source, with the values of its variables beside each line.
import { command } from "./api.js";
import { card, element, fill, setText } from "./dom.js";
import { labelOf } from "./signals.js";
import { shown, variables } from "./variables.js";

/** @import {Model} from "./model.js" */
/** @import {Signal} from "./types.js" */
/** @typedef {{of: string, name: string, text: string}} Source */

const LINE_HEIGHT = 18;
const LINES_DRAWN = 60;
const NO_CODE = /\(\*[^]*?\*\)|\/\/.*|\{[^}]*\}|'(?:\$.|[^'$\n])*'|"(?:\$.|[^"$\n])*"/g;
const NAME = /(?<![\w#%.])[a-z_]\w*(?:\.[a-z_]\w*|\[\d+\])*(?![\w#])/g;

/** @param {string} text */
function codeIn(text) {
  return text.toLowerCase().replace(NO_CODE, (other) => other.replace(/[^\r\n]/g, " "));
}

/** @param {string} text */
function linesOf(text) {
  return text.split(/\r\n?|\n/);
}

/**
 * The signals that each line names. Lines of a function or a block get none, for those have many instances.
 * @param {Model} model
 * @param {Source} source
 * @param {string} allCode of the program's files, where its instances get their names
 */
function signalsByLine(model, source, allCode) {
  const known = new Map([...model.signals.values()].map((signal) => [labelOf(signal).toLowerCase(), signal.name]));
  /** @type {string[]} What stands before a name there, the innermost first. */
  let scopes = [`${source.of}.`];
  return linesOf(codeIn(source.text)).map((line) => {
    const [, keyword, pou] =
      /^\s*(program|function_block|function|type|configuration)\b\s*(\w*)(?!.*\bwith\b)/.exec(line) ?? [];
    if (keyword === "program") {
      const instances = [
        ...allCode.matchAll(new RegExp(`program\\s+(\\w+)(?:\\s+with\\s+\\w+)?\\s*:\\s*${pou}\\b`, "g")),
      ];
      scopes = instances.length > 1 ? [] : [`${source.of}.${instances[0]?.[1] ?? pou}.`, `${source.of}.`, ""];
    } else if (keyword) scopes = [];
    const names = [...new Set(line.match(NAME))].flatMap((name) => {
      const signal = scopes.map((scope) => known.get(scope + name)).find(Boolean);
      return signal ? [signal] : [];
    });
    if (/\bend_(program|function_block|function|type|configuration)\b/.test(line)) scopes = [`${source.of}.`];
    return names;
  });
}

/** @param {Signal} signal */
function shortName(signal) {
  return signal.variable_type ? signal.name.replace(/^\w+\.(\w+\.(?=.))?/, "") : labelOf(signal);
}

/**
 * Only the lines in view are drawn, so a long program costs no more than a short one.
 * @param {Model} model
 * @param {Source} source
 * @param {string} allCode
 */
function listing(model, source, allCode) {
  const [lines, names] = [linesOf(source.text), signalsByLine(model, source, allCode)];
  const rows = lines.slice(0, LINES_DRAWN).map(() => element("div", {}, element("i"), element("code"), element("b")));
  const [inView, whole] = [element("div", {}, ...rows), element("div")];
  const box = element(
    "div",
    { class: "source", tabindex: 0, role: "group", "aria-label": "Source" },
    fill(whole, {}, [inView]),
  );
  whole.style.height = `${lines.length * LINE_HEIGHT}px`;
  const draw = () => {
    const first = Math.max(0, Math.min(Math.floor(box.scrollTop / LINE_HEIGHT), lines.length - rows.length));
    const error = (source.of === "plc" ? model.device.program_error : model.device.logic_error) ?? "";
    inView.style.translate = `0 ${first * LINE_HEIGHT}px`;
    rows.forEach((row, index) => {
      const signals = names[first + index].map((name) => model.signal(name));
      const values = signals.map((signal) => `${shortName(signal)} = ${shown(signal)}`).join(", ");
      [String(first + index + 1), lines[first + index], values].forEach((text, at) => setText(row.children[at], text));
      fill(row, { "data-trouble": error.includes(`${source.name}:${first + index + 1}:`) });
    });
  };
  box.addEventListener("scroll", draw);
  return { box, draw };
}

/** @param {Model} model */
export function program(model) {
  const [error, choice, holder] = [
    element("p", { role: "alert" }),
    element("select", { "aria-label": "File" }),
    element("div"),
  ];
  const whole = card(
    "Program",
    error,
    element("div", { class: "halves" }, element("div", { class: "column" }, choice, holder), variables(model)),
  );
  let draw = () => {};
  command("GET", `${model.path}/programs`).then((answer) => {
    /** @type {Source[]} */
    const files = answer?.files ?? [];
    const show = () => {
      const source = files[choice.selectedIndex];
      const allCode = files.flatMap((each) => (each.of === source.of ? [codeIn(each.text)] : [])).join("\n");
      const made = listing(model, source, allCode);
      holder.replaceChildren(made.box);
      (draw = made.draw)();
    };
    fill(
      choice,
      { change: show },
      files.map((each) => element("option", {}, each.name.replace(/.*[/\\]/, ""))),
    );
    if (files.length > 0) show();
  });
  model.watchDevice((device) => {
    setText(error, [device.program_error, device.logic_error].filter(Boolean).join("; "));
    if (whole.offsetParent) draw();
  });
  return whole;
}
