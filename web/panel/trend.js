// The chosen signals over the last half minute of device time, each in a lane with its own scale.
import { call } from "./api.js";
import { card, element, fill, hint, setText, shape } from "./dom.js";
import { scaleOf } from "./signals.js";
import { fullName, valueText } from "./words.js";

/** @import {Model} from "./model.js" */
/** @import {Change, Signal} from "./types.js" */

const WINDOW_MS = 30000;
/** Events and refreshes overtake each other by no more than this. */
const LATEST_NEWS_MS = 1000;
const MOST_POINTS = 1000;
const [WIDTH, HEIGHT] = [600, 60];

class Lane {
  /** @type {[number, number][]} */
  points = [];
  #line = shape("path");
  #value = element("b");
  #span = element("span", { class: "hint" });

  /**
   * @param {Signal} signal
   * @param {() => void} remove
   */
  constructor(signal, remove) {
    const plot = shape("svg", {
      viewBox: `0 -3 ${WIDTH} ${HEIGHT + 6}`,
      preserveAspectRatio: "none",
      role: "img",
      "aria-label": `Trend of ${fullName(signal)}`,
    });
    const close = element(
      "button",
      { class: "quiet", "aria-label": `Stop plotting ${fullName(signal)}`, click: remove },
      "×",
    );
    this.element = element(
      "figure",
      { class: "lane" },
      element("figcaption", {}, element("span", {}, fullName(signal)), this.#span, this.#value, close),
      fill(plot, {}, [this.#line]),
    );
  }

  /**
   * @param {Signal} signal
   * @param {number} now device time
   */
  record(signal, now) {
    const last = this.points.at(-1)?.[0] ?? 0;
    if (now < last - LATEST_NEWS_MS)
      this.points = []; // Another simulator has taken the last one's place.
    else if (now < last) return;
    const { at } = scaleOf(signal);
    if (this.points.at(-1)?.[1] !== at) this.points.push([now, at]);
    while (this.points.length > MOST_POINTS || (this.points[1]?.[0] ?? now) < now - WINDOW_MS) this.points.shift();
  }

  /**
   * @param {Signal} signal
   * @param {Change[]} history what the simulator remembers
   */
  fillIn(signal, history) {
    /** @type {[number, number][]} */
    const past = history.map((change) => [change.time_ms, scaleOf({ ...signal, ...change }).at]);
    const all = [...past, ...this.points.filter(([time]) => time > (past.at(-1)?.[0] ?? -1))];
    this.points = all.filter(([, value], index) => value !== all[index - 1]?.[1]);
  }

  /**
   * @param {Signal} signal
   * @param {number} now
   */
  draw(signal, now) {
    const values = this.points.map(([, value]) => value);
    const scale = scaleOf(signal);
    const fitted = signal.type === "counter" || signal.unit === "degC";
    const [low, high] = fitted
      ? [Math.floor(Math.min(...values)), Math.floor(Math.max(...values)) + 1]
      : [scale.low, scale.high];
    const x = (/** @type {number} */ time) => Math.max(0, WIDTH * (1 - (now - time) / WINDOW_MS)).toFixed(1);
    const y = (/** @type {number} */ value) =>
      (HEIGHT * (1 - Math.min(1, Math.max(0, (value - low) / (high - low))))).toFixed(1);
    // Readings that follow closely are one movement, and a lone one is a jump.
    const steps = this.points.map(([time, value], index) => {
      if (index === 0) return `M${x(time)} ${y(value)}`;
      return signal.type !== "digital" && time - this.points[index - 1][0] < 400
        ? `L${x(time)} ${y(value)}`
        : `H${x(time)}V${y(value)}`;
    });
    fill(this.#line, { d: `${steps.join("")}H${WIDTH}` });
    setText(this.#value, valueText(signal));
    setText(this.#span, signal.type === "digital" ? "" : `${low} to ${high} ${scale.unit}`);
  }
}

/** @param {Model} model */
export function trend(model) {
  /** @type {Map<string, Lane>} */
  let lanes = new Map();
  const area = element("div");
  const draw = () => {
    for (const [name, lane] of lanes) {
      lane.record(model.signal(name), model.timeMs);
      lane.draw(model.signal(name), model.timeMs);
    }
  };
  const arrange = (/** @type {string[]} */ names) => {
    lanes = new Map(
      names.map((name) => [name, lanes.get(name) ?? new Lane(model.signal(name), () => model.togglePlot(name))]),
    );
    const note = hint(names.length > 0 ? "The last 30 s of device time." : "Choose a channel and press Plot.");
    area.replaceChildren(...[...lanes.values()].map((lane) => lane.element), note);
    draw();
  };
  const catchUp = () =>
    lanes.forEach(async (lane, name) => {
      const answer = await call("GET", `${model.path}/signals/${encodeURIComponent(name)}/history`).catch(() => {});
      if (answer) lane.fillIn(model.signal(name), answer.history);
    });
  model.on("plotted", arrange);
  model.on("plotted", catchUp);
  model.on("connected", catchUp);
  model.on("signal", (signal) => lanes.get(signal.name)?.record(signal, model.timeMs));
  model.on("device", draw);
  arrange(model.plotted);
  return card("Trend", area);
}
