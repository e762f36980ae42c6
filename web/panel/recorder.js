// Records what the user does, and what the outputs do, and shows it as a test under its tab.
import { call, complain, openEvents, reasonOf } from "./api.js";
import { askFirst, button, card, element, fill, hint, labelled, setText } from "./dom.js";
import { actsOnTraffic } from "./faults.js";
import { download } from "./files.js";
import { linesOf } from "./recording.js";
import { isCoveredByFields, labelOf } from "./signals.js";
import { counted, seconds } from "./words.js";

/** @import {Model} from "./model.js" */
/** @import {Recording} from "./recording.js" */
/** @import {Change, Device, Json, Signal, Wire} from "./types.js" */

const MOST_MOMENTS = 5000;
/** A bar that is dragged sets many values, of which the last counts. */
const DRAG_MS = 300;
const SWITCHES = ["power", "field_power", "link", "run_switch"];

/** @param {Signal} signal */
function isOutput(signal) {
  return Boolean(signal.address?.output) && !signal.variable_type && !isCoveredByFields(signal);
}

/**
 * A scenario starts from the rack file, so it must first set what may differ from that.
 * @param {Signal[]} signals
 * @param {Json} rack
 * @param {Wire[]} wires
 */
function presentValues(signals, rack, wires) {
  const driven = new Set(wires.filter((wire) => !wire.from.includes("/")).map((wire) => wire.to));
  const inTheFile = Object.keys(rack.signals ?? {}).map((name) => name.toLowerCase());
  const mayDiffer = (/** @type {Signal} */ signal) => {
    if (
      signal.generator ||
      [signal.name, signal.tag, signal.alias].some((name) => name && inTheFile.includes(name.toLowerCase()))
    )
      return true;
    if (signal.type === "switch") return SWITCHES.includes(signal.name) && signal.value === 0;
    return signal.type === "counter" ? parseFloat(signal.quantity ?? "0") !== 0 : signal.value !== 0;
  };
  const wanted = signals.filter(
    (signal) =>
      signal.writable &&
      signal.type !== "text" &&
      !isCoveredByFields(signal) &&
      !driven.has(signal.name) &&
      mayDiffer(signal),
  );
  return Object.fromEntries(
    wanted.map((signal) => [labelOf(signal), signal.generator ?? signal.quantity ?? signal.value]),
  );
}

/**
 * A scenario has this rack alone.
 * @param {Json} definition
 */
function alone({ wires = [], links = [], ...rack }) {
  const own = [...wires, ...links].filter((wire) => !`${wire.from}${wire.to}`.includes("/"));
  return {
    ...Object.fromEntries(Object.entries(rack).filter(([key]) => !["version", "$schema"].includes(key))),
    ...(own.length > 0 && { wires: own }),
  };
}

export class Recorder {
  #model;
  /** @type {Recording | undefined} */
  #recording;
  /** @type {Record<string, boolean>} */
  #choices = {};
  /** @type {EventSource | undefined} While it records. */
  #events;
  /** @type {Map<number, Json>} The faults in force, as their steps have them. */
  #faults = new Map();
  #faultCount = 0;
  #awaitsReset = false;
  #control = button("Record", () => (this.#events ? this.#stop() : this.#prepare()), { id: "record", class: "record" });
  #name = element("input", { value: "recorded test" });
  #body = element("div", { class: "column" });

  /**
   * @param {Model} model
   * @param {AbortSignal} stop
   */
  constructor(model, stop) {
    this.#model = model;
    const saved = model.recall("recording");
    if (saved) [this.#recording, this.#choices, this.#name.value] = saved;
    this.#name.addEventListener("change", () => this.#save());
    const leave = () => this.#events && this.#end(model.timeMs);
    stop.addEventListener("abort", leave);
    addEventListener("pagehide", leave, { signal: stop });
  }

  control() {
    return this.#control;
  }

  view() {
    this.#draw();
    return card("Test", this.#body);
  }

  /** A machine or a program in mid-cycle is more than a test can set up. */
  #prepare() {
    if (![...this.#model.signals.values()].some((signal) => signal.part || signal.variable_type))
      return this.#start(false);
    const question =
      "A test starts from the rack file, so the machine, the inputs and the faults now go back to that. If your client is in mid-cycle, start it anew once the recording runs.";
    askFirst(question, "Start", () => this.#start(true));
  }

  /** @param {boolean} resets */
  async #start(resets) {
    const { path, device: known } = this.#model;
    /** @type {(() => void)[] | undefined} Events that come before the first state has. */
    let early = [];
    /** @type {(handle: (event: any) => void) => (event: any) => void} */
    const inTurn = (handle) => (event) => {
      const take = () => event.time_ms >= (this.#recording?.start ?? 0) && handle(event);
      if (early) early.push(take);
      else take();
    };
    /** @type {Map<string, Signal>} */
    const outputs = new Map();
    const events = openEvents(
      { device: known.name, types: "signal,fault,command" },
      {
        signal: inTurn((change) => this.#takeChange(outputs, change)),
        fault: inTurn((event) => this.#takeFault(event)),
        command: inTurn((event) => this.#takeStep(event.time_ms, event.step)),
      },
    );
    this.#control.disabled = true;
    try {
      await new Promise((opened, failed) => Object.assign(events, { onopen: opened, onerror: failed }));
      const [rack, { wires }] = await Promise.all([call("GET", `${path}/definition`), call("GET", `${path}/wires`)]);
      /** @type {Device} */
      const { signals = [], faults, time_ms: start } = await call("GET", path);
      for (const output of signals.filter(isOutput)) outputs.set(output.name, output);
      [this.#faults, this.#faultCount, this.#choices] = [new Map(), 0, {}];
      const set = presentValues(signals, rack, wires);
      const present = [
        ...(Object.keys(set).length > 0 ? [{ set }] : []),
        ...faults.filter((fault) => fault.active).map((fault) => this.#stepFor(fault)),
      ];
      const first = resets ? [] : present;
      this.#awaitsReset = resets;
      this.#recording = { rack: alone(rack), outputs: [...outputs.values()], first, moments: [], start };
      this.#events = events;
      events.onerror = () => this.#stop("The recording has stopped, because the simulator's events were lost.");
      for (const take of early.splice(0)) take();
      early = undefined;
      if (resets) await this.#model.act("reset");
    } catch (error) {
      events.close();
      complain(reasonOf(error));
    }
    this.#control.disabled = false;
    this.#control.focus();
    this.#draw();
  }

  async #stop(why = "") {
    const events = this.#events;
    const { time_ms: now } = why ? { time_ms: 0 } : await call("GET", "/clock").catch(() => ({ time_ms: 0 }));
    if (!events || events !== this.#events) return;
    this.#end(now);
    if (why) complain(why);
    this.#model.tell("tab", "Test");
  }

  /** @param {number} time */
  #end(time) {
    this.#events?.close();
    this.#events = undefined;
    const { moments = [], start = 0 } = this.#recording ?? {};
    moments.push({ time: Math.max(time, moments.at(-1)?.time ?? start) });
    this.#save();
    this.#draw();
  }

  #save() {
    this.#model.remember("recording", [this.#recording, this.#choices, this.#name.value]);
  }

  /** @param {Recording["moments"][number]} moment */
  #add(moment) {
    if (this.#events && (this.#recording?.moments.push(moment) ?? 0) >= MOST_MOMENTS)
      this.#stop(`The recording has stopped at its limit of ${counted(MOST_MOMENTS, "change")}.`);
  }

  /**
   * @param {Map<string, Signal>} outputs
   * @param {Change} change
   */
  #takeChange(outputs, { name, value, quantity, scaled, time_ms: time }) {
    const before = outputs.get(name);
    if (!before || before.value === value) return;
    const output = { ...before, value, quantity, scaled };
    outputs.set(name, output);
    const recording = this.#recording;
    if (recording && (this.#awaitsReset || (time === recording.start && recording.moments.length === 0)))
      recording.outputs = [...outputs.values()];
    else this.#add({ time, output });
  }

  /**
   * @param {number} time
   * @param {Json} step
   */
  #takeStep(time, step) {
    const moments = this.#recording?.moments ?? [];
    const last = moments.at(-1);
    const [name, ...others] = Object.keys(step.set ?? {});
    const isAnalog = [...this.#model.signals.values()].some(
      (signal) => labelOf(signal) === name && signal.type === "analog",
    );
    if (
      isAnalog &&
      others.length === 0 &&
      String(Object.keys(last?.step?.set ?? {})) === name &&
      last &&
      time > last.time &&
      time - last.time < DRAG_MS
    )
      moments.pop();
    if (step.action === "reset") this.#faults.clear();
    if (step.action === "reset" && this.#awaitsReset && this.#recording) {
      this.#awaitsReset = false;
      Object.assign(this.#recording, { start: time, moments: [] });
    } else this.#add({ time, step });
  }

  /**
   * A fault on the traffic must fire in a replay only if it is sure to.
   * @param {Json} fault as the API has it
   */
  #stepFor(fault) {
    const own = Object.entries(fault).filter(([key]) => !["id", "name", "active", "fired", "warning"].includes(key));
    const spec = {
      ...Object.fromEntries(own),
      name: `${fault.kind}_${++this.#faultCount}`,
      ...(actsOnTraffic(fault.kind) && { optional: true }),
    };
    this.#faults.set(fault.id, spec);
    return { fault: spec };
  }

  /** @param {{event: string, fault: Json, time_ms: number}} news */
  #takeFault({ event, fault, time_ms: time }) {
    const spec = this.#faults.get(fault.id);
    if (event === "added" && !spec) this.#add({ time, step: this.#stepFor(fault) });
    if (event === "fired" && spec && !("probability" in spec)) delete spec.optional;
    if (event === "removed" && spec && this.#faults.delete(fault.id)) this.#add({ time, step: { clear: spec.name } });
  }

  /** @param {string} [focus] */
  #draw(focus) {
    setText(this.#control, this.#events ? "Stop recording" : "Record");
    fill(this.#control, { "data-on": Boolean(this.#events) });
    if (this.#events)
      return this.#body.replaceChildren(
        hint("Recording. Set inputs and add faults, and wait for your client to answer each."),
      );
    if (!this.#recording)
      return this.#body.replaceChildren(
        hint(
          "Start your client, and press Record. What you then do, and what the outputs do in answer, becomes a test.",
        ),
      );
    const { rack } = this.#recording;
    const lines = linesOf(this.#recording, this.#choices);
    const rows = lines
      .filter((line) => line.text)
      .map(({ id, time, text, kept }) => {
        const box = element("input", { type: "checkbox", id: `expect ${id}`, checked: kept });
        box.addEventListener("change", () => {
          this.#choices[id] = box.checked;
          this.#save();
          this.#draw(box.id);
        });
        const content = kept === undefined ? element("b", {}, text) : element("label", {}, box, `Expect: ${text}`);
        return element("li", {}, element("span", { class: "hint" }, seconds(time)), content);
      });
    const steps = lines.flatMap((line) => line.step ?? []);
    const asserts = lines.some((line) => line.kept);
    const save = button(
      "Download the test",
      () => download(this.#name.value || "test", { version: 1, name: this.#name.value || "test", rack, steps }),
      { class: "primary", disabled: !asserts },
    );
    const list = element("ol", { class: "steps scroll", tabindex: 0, "aria-label": "Steps" }, ...rows);
    const scrolled = this.#body.querySelector("ol")?.scrollTop ?? 0;
    const namesFiles = /"(program|logic|iodd)":/.test(JSON.stringify(rack));
    this.#body.replaceChildren(
      element("div", { class: "row" }, fill(labelled("Name of the test", this.#name), { class: "check" }), save),
      list,
      asserts
        ? hint(
            namesFiles ? "Save it beside your rack file, and play it with " : "Play it with ",
            element("code", {}, "crevisim test FILE -- YOUR CLIENT"),
            ".",
          )
        : hint("A test needs an expectation. Keep one, or record again while your client moves an output."),
    );
    list.scrollTop = scrolled;
    if (focus) document.getElementById(focus)?.focus();
  }
}
