// From what was recorded to the steps of a scenario.
import { scaleOf } from "./signals.js";
import { seconds, valueText } from "./words.js";

/** @import {Json, Signal} from "./types.js" */

/**
 * What the user did, or what an output did. The last one is neither, and marks the end.
 * @typedef {{time: number, step?: Json, output?: Signal, restless?: boolean}} Moment
 * @typedef {{rack: Json, outputs: Signal[], first: Json[], moments: Moment[], start: number}} Recording
 * @typedef {{id: string, time: number, text: string, kept?: boolean, step?: Json}} Line `kept` only for an expectation
 */

/** A client gets half as long again as it took, and this much more. */
const SLACK_MS = 1000;
const TIME_TO_START_MS = 5000;
/** A reaction that came within this time may come at any point of it, by the client's poll cycle. */
const REACTION_MS = 1500;
const SHORTEST_HOLD_MS = 100;
/** Of an analog output's range. */
const TOLERANCE = 0.02;
/** Changes that follow so closely are one movement, or one blinking. */
const [MOVEMENT_MS, BLINK_MS, LEAST_BLINKS] = [500, 1100, 4];

/** @param {Signal} output */
function labelOf(output) {
  // These words mean something else in an expectation.
  return output.tag && !["traffic", "fired", "exit"].includes(output.tag.toLowerCase()) ? output.tag : output.name;
}

/** @param {Signal} output */
function expected(output) {
  if (output.type !== "analog" || !(output.range || output.scale?.min !== undefined)) return output.value;
  const { low, high, at, unit } = scaleOf(output);
  const margin = TOLERANCE * (high - low);
  const level = (/** @type {number} */ number) =>
    unit ? `${Number(number.toPrecision(6))} ${unit}` : Math.round(number);
  return {
    ...(at - margin > low && { min: level(at - margin) }),
    ...(at + margin < high && { max: level(at + margin) }),
  };
}

/** @param {number} milliseconds */
function duration(milliseconds) {
  const rounded = 10 * Math.round(milliseconds / 10);
  return rounded % 1000 === 0 ? `${rounded / 1000}s` : `${rounded}ms`;
}

/** @param {Json} step */
function stepText(step) {
  const pairs = (/** @type {Json} */ object, /** @type {string} */ joint) =>
    Object.entries(object)
      .map(([key, value]) => `${key}${joint}${typeof value === "object" ? JSON.stringify(value) : value}`)
      .join(", ");
  if (step.set) return `Set ${pairs(step.set, " to ")}`;
  if (step.action) return `Action: ${step.action.replace("_", " ")}`;
  if (step.clear) return `Remove the fault ${step.clear}`;
  const { name, ...fault } = step.fault;
  return `Add the fault ${name}: ${pairs(fault, " ")}`;
}

/**
 * Of a run of changes only the last is left: of an analog output on its way, and of any that blinks. It is restless if
 * its value at that moment is a matter of chance.
 * @param {Moment[]} moments
 */
function settled(moments) {
  /** @type {Map<string, Moment[]>} */
  const runs = new Map();
  /** @type {Map<Moment, Moment | undefined>} */
  const replaced = new Map();
  const close = (/** @type {Moment[]} */ run, /** @type {boolean} */ interrupted) => {
    const isDigital = run[0].output?.type === "digital";
    if (run.length < (isDigital ? LEAST_BLINKS : 2)) return;
    // Its first change stays as a mark, so that nothing is expected of it while it moves.
    run.forEach((moment, index) =>
      replaced.set(moment, index === 0 ? { time: moment.time, output: moment.output, restless: true } : undefined),
    );
    const last = /** @type {Moment} */ (run.at(-1));
    if (!isDigital && !interrupted) replaced.set(last, last);
  };
  for (const moment of moments) {
    for (const [name, run] of runs) {
      const pause = run[0].output?.type === "digital" ? BLINK_MS : MOVEMENT_MS;
      const isOver = moment.time - (run.at(-1)?.time ?? 0) > pause;
      if (!isOver && moment.output) continue;
      close(run, !isOver);
      runs.delete(name);
    }
    if (moment.output)
      (runs.get(moment.output.name) ?? runs.set(moment.output.name, []).get(moment.output.name))?.push(moment);
  }
  return moments.flatMap((moment) => (replaced.has(moment) ? (replaced.get(moment) ?? []) : moment));
}

/**
 * The outputs that may change at any moment of a replay: in answer to the last step, or because they start to blink.
 * @param {Moment[]} moments in the order of their times
 * @param {number} from the first one that is still to come
 * @param {number} lastStep its time
 * @param {number} now
 */
function dueOutputs(moments, from, lastStep, now) {
  const [answered, blinking] = [lastStep + REACTION_MS, now + BLINK_MS];
  const names = new Set();
  for (let at = from; at < moments.length && moments[at].time < Math.max(answered, blinking); ++at) {
    const { time, output, restless } = moments[at];
    if (output && (restless || time < answered)) names.add(output.name);
  }
  return names;
}

/**
 * @param {Recording} recording
 * @param {Record<string, boolean>} choices whether to keep an expectation, by its id
 * @returns {Line[]} with their steps, unless they are dropped
 */
export function linesOf({ outputs, first, moments: all, start }, choices) {
  const moments = settled(all);
  const changed = new Set(all.map((moment) => moment.output?.name));
  /** The outputs whose value is known at this point of a replay. */
  const known = new Map(
    outputs.filter((each) => each.tag || each.value || changed.has(each.name)).map((each) => [each.name, each]),
  );
  /** @type {Line[]} */
  const lines = first.map((step, index) => ({
    id: `first${index}`,
    time: 0,
    text: `At the start: ${stepText(step)}`,
    step,
  }));
  /** How far a replay has come, in the recording's time. */
  let reached = start;
  let [previous, lastStep] = [start, -Infinity];

  /** @type {(id: string, time: number, text: string, signals: Signal[], timing: Json, usually?: boolean) => boolean} */
  const expect = (id, time, text, signals, timing, usually = true) => {
    const kept = choices[id] ?? usually;
    const step = { expect: Object.fromEntries(signals.map((each) => [labelOf(each), expected(each)])), ...timing };
    lines.push({ id, time: time - start, text, kept, step: kept ? step : undefined });
    return kept;
  };

  for (const output of [...known.values()].filter((each) => each.value)) {
    const isRestless = moments.some(
      (moment) => moment.output?.name === output.name && moment.restless && moment.time - start < BLINK_MS,
    );
    const text = `${labelOf(output)} is ${valueText(output)} at the start`;
    if (!expect(`start ${output.name}`, start, text, [output], { within: duration(TIME_TO_START_MS) }, !isRestless))
      known.delete(output.name);
  }
  moments.forEach(({ time, step, output, restless }, index) => {
    const holdMs = (time - previous - (output ? REACTION_MS : 0)) / 2;
    const due = holdMs < SHORTEST_HOLD_MS ? undefined : dueOutputs(moments, index, lastStep, previous);
    const steady = due ? [...known.values()].filter((signal) => !due.has(signal.name)) : [];
    const text = `For ${seconds(holdMs)}: ${steady.map((each) => `${labelOf(each)} stays ${valueText(each)}`).join(", ")}`;
    if (steady.length > 0 && expect(`hold ${index}`, previous, text, steady, { for: duration(holdMs) }))
      reached += holdMs;
    previous = time;

    if (output) {
      const within = duration(100 * Math.ceil((1.5 * (time - reached) + SLACK_MS) / 100));
      const what = restless
        ? `keeps changing, and is ${valueText(output)} at some time`
        : `goes ${output.type === "digital" ? "" : "to "}${valueText(output)}`;
      const kept = expect(
        `change ${index}`,
        time,
        `${labelOf(output)} ${what}, within ${within}`,
        [output],
        { within },
        !restless,
      );
      if (kept) reached = time;
      if (kept && !restless) known.set(output.name, output);
      else known.delete(output.name);
      return;
    }
    if (time - reached >= 10)
      lines.push({ id: `wait ${index}`, time: reached - start, text: "", step: { wait: duration(time - reached) } });
    if (step) lines.push({ id: `step ${index}`, time: time - start, text: stepText(step), step });
    reached = lastStep = time;
  });
  return lines;
}
