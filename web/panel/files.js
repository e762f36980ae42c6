// What leaves the page: downloads, and the little that outlasts a reload.
import { element } from "./dom.js";

const LINE_WIDTH = 110;

/**
 * @param {unknown} value
 * @returns {string}
 */
function inOneLine(value) {
  if (Array.isArray(value)) return `[${value.map(inOneLine).join(", ")}]`;
  if (typeof value !== "object" || value === null) return JSON.stringify(value ?? null);
  return `{${Object.entries(value)
    .map(([key, item]) => `${JSON.stringify(key)}: ${inOneLine(item)}`)
    .join(", ")}}`;
}

/**
 * JSON as people write it: what fits in a line stays in one.
 * @param {unknown} value
 * @returns {string}
 */
function tidyText(value, indent = "", key = "") {
  const line = indent + key + inOneLine(value);
  if (typeof value !== "object" || value === null || (indent && line.length <= LINE_WIDTH)) return line;
  const isList = Array.isArray(value);
  const lines = Object.entries(value).map(([name, item]) =>
    tidyText(item, `${indent}  `, isList ? "" : `${JSON.stringify(name)}: `),
  );
  return `${indent}${key}${isList ? "[" : "{"}\n${lines.join(",\n")}\n${indent}${isList ? "]" : "}"}`;
}

/**
 * @param {string} name without its ending
 * @param {object} content
 */
export function download(name, content) {
  const href = URL.createObjectURL(new Blob([`${tidyText(content)}\n`], { type: "application/json" }));
  element("a", { href, download: `${name.replace(/[^\p{L}\p{N}._-]+/gu, "-")}.json` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

/**
 * For as long as the browser's tab is open. A browser may refuse, which costs only that.
 * @param {string} key
 * @param {unknown} value
 */
export function remember(key, value) {
  try {
    sessionStorage.setItem(key, JSON.stringify(value ?? null));
  } catch (error) {
    console.warn(error);
  }
}

/** @param {string} key */
export function recall(key) {
  try {
    return JSON.parse(sessionStorage.getItem(key) ?? "null") ?? undefined;
  } catch {
    return undefined;
  }
}
