// The page of one rack: a stage with tabs, the traffic below it, and the controls beside it.
import { complain } from "./api.js";
import { Builder } from "./builder.js";
import { cabinet } from "./cabinet.js";
import { processImage, setup } from "./details.js";
import { button, element, fill } from "./dom.js";
import { faults } from "./faults.js";
import { bridgeBanner, heading, troubles } from "./heading.js";
import { inspector } from "./inspector.js";
import { machine } from "./machine.js";
import { program } from "./program.js";
import { Recorder } from "./recorder.js";
import { traffic } from "./traffic.js";
import { trend } from "./trend.js";

/** @import {Model} from "./model.js" */

/**
 * A view is made when it is first shown. The topic "tab" shows one.
 * @param {Model} model
 * @param {Record<string, () => HTMLElement>} views
 */
function tabs(model, views) {
  const names = Object.keys(views);
  const list = element("div", { class: "tabs", role: "tablist" });
  const panels = names.map((name) => element("div", { role: "tabpanel", "aria-label": name }));
  const handles = names.map((name) => button(name, () => model.tell("tab", name), { role: "tab", id: `tab-${name}` }));
  model.on("tab", (chosen) => {
    model.remember("tab", chosen);
    names.forEach((name, index) => {
      fill(handles[index], { "aria-selected": String(name === chosen), tabindex: name === chosen ? 0 : -1 });
      panels[index].hidden = name !== chosen;
      if (name === chosen && !panels[index].firstChild) panels[index].append(views[name]());
    });
  });
  list.addEventListener("keydown", (event) => {
    const step = { ArrowLeft: names.length - 1, ArrowRight: 1 }[event.key];
    if (!step) return;
    const next = (handles.indexOf(/** @type {HTMLButtonElement} */ (event.target)) + step) % names.length;
    handles[next].focus();
    handles[next].click();
  });
  return { list: fill(list, {}, handles), panels };
}

/**
 * @param {AbortSignal} stop
 * @param {(file: File) => void} take
 */
function onDroppedFile(stop, take) {
  const hasFiles = (/** @type {DragEvent} */ event) => event.dataTransfer?.types.includes("Files");
  addEventListener("dragover", (event) => hasFiles(event) && event.preventDefault(), { signal: stop });
  const drop = (/** @type {DragEvent} */ event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    const files = [...(event.dataTransfer?.files ?? [])];
    if (files.length === 1) take(files[0]);
    else complain("Drop one file at a time.");
  };
  addEventListener("drop", drop, { signal: stop });
}

/**
 * @param {Model} model
 * @param {boolean} inPlant
 * @param {AbortSignal} stop
 */
export function rackPage(model, inPlant, stop) {
  model.watchDevice(({ name }) => (document.title = `${model.isReal ? "REAL: " : ""}${name} · crevisim`));
  const builder = model.device.changeable ? new Builder(model) : undefined;
  const recorder = model.device.bridge === undefined ? new Recorder(model, stop) : undefined;
  const hasProgram = [...model.signals.values()].some((signal) => signal.variable_type);
  const views = {
    Rack: () => cabinet(model),
    Machine: () => machine(model),
    ...(hasProgram && { Program: () => program(model) }),
    ...(builder && { Build: () => builder.view() }),
    ...(recorder && { Test: () => recorder.view() }),
  };
  const { list, panels } = tabs(model, views);
  const main = element(
    "main",
    { class: "bench" },
    element(
      "div",
      { class: "stage" },
      element("div", { class: "bar" }, list, recorder?.control()),
      ...panels,
      troubles(model),
    ),
    element("aside", {}, inspector(model), faults(model)),
    element("div", { class: "cards" }, traffic(model), trend(model), processImage(model), setup(model)),
  );
  model.on("tab", (name) => fill(main, { "data-tab": name }));
  const last = model.recall("tab");
  model.tell("tab", last in views && location.pathname !== "/setup.htm" ? last : "Rack");
  onDroppedFile(stop, (file) => {
    if (!builder) return complain("A rack behind a bridge, or under a scenario, cannot be changed.");
    model.tell("tab", "Build");
    builder.open(file);
  });
  return [bridgeBanner(model), heading(model, inPlant), main];
}
