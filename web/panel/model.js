// One device as the panel knows it, and the commands that change it.
import { call, command, complain, follow } from "./api.js";
import { recall, remember } from "./files.js";

/** @import {Change, Device, Exchange, Fault, Signal} from "./types.js" */

const REFRESH_MS = 200;
/** Under a heavy load the panel stands back. */
const REFRESH_WHEN_BUSY_MS = 1000;
const BUSY_REQUESTS_IN_A_MS = 2;
const [SAMPLE_MS, SAMPLE_WHEN_BUSY_MS] = [100, 500];
/** Generators and ranges can change with no event, so all signals are read again now and then. */
const FULL_REFRESH_MS = 3000;

/**
 * @typedef {object} News
 * @property {Device} device
 * @property {Signal} signal
 * @property {Signal} selected
 * @property {undefined} sought a channel that has been chosen from the list
 * @property {undefined} connected events may have been missed before
 * @property {string} tab
 * @property {string[]} plotted
 * @property {Exchange} exchange
 * @property {number} skipped
 */

/** @param {Device} device */
function layoutOf(device) {
  return JSON.stringify([
    device.revision,
    device.adapter,
    device.slots.map((slot) => slot.model),
    device.bridge === undefined,
  ]);
}

export class Model {
  /** @type {Map<string, Signal>} */
  signals = new Map();
  /** @type {string[]} */
  plotted = [];
  /** @type {Map<string, ((news: any) => void)[]>} */
  #listeners = new Map();
  /** @type {Change[] | undefined} Changes that came while the signals were being read, and may be newer. */
  #meanwhile;
  #fullRefreshDue = 0;
  #busyUntil = 0;
  /** @type {Map<string, unknown>} For each signal that is being set, the value to send next. */
  #unsent = new Map();

  /** @param {Device} device with its signals */
  constructor(device) {
    this.device = device;
    /** The device time of the news that is being told. */
    this.timeMs = device.time_ms;
    this.path = `/devices/${encodeURIComponent(device.name)}`;
    for (const signal of device.signals ?? []) this.#take(signal);
    this.plotted = (this.recall("plotted") ?? []).filter((/** @type {string} */ name) => this.signals.has(name));
  }

  /**
   * Of this device, over a reload.
   * @param {string} key
   * @param {unknown} value
   */
  remember(key, value) {
    remember(`${this.path}/${key}`, value);
  }

  /** @param {string} key */
  recall(key) {
    return recall(`${this.path}/${key}`);
  }

  /** An IO-Link master has ports where a rack has slots. */
  get hasPorts() {
    return this.device.slots[0]?.port !== undefined;
  }

  get isBusy() {
    return performance.now() < this.#busyUntil;
  }

  /** Real hardware can be watched, but not driven. */
  get isReal() {
    return (this.device.bridge ?? "virtual") !== "virtual";
  }

  /**
   * @template {keyof News} Topic
   * @param {Topic} topic
   * @param {(news: News[Topic]) => void} listener
   * @param {string} [about] a signal's name, to hear of no other
   */
  on(topic, listener, about = "") {
    this.#listeners.set(topic + about, [...(this.#listeners.get(topic + about) ?? []), listener]);
  }

  /**
   * @template {keyof News} Topic
   * @param {Topic} topic
   * @param {News[Topic]} news
   */
  tell(topic, news, about = "") {
    for (const listener of this.#listeners.get(topic + about) ?? []) listener(news);
  }

  /** @param {string} name of one that the device has */
  signal(name) {
    return /** @type {Signal} */ (this.signals.get(name));
  }

  /**
   * Calls `draw` now, and whenever the signal changes.
   * @param {string} name
   * @param {(signal: Signal) => void} draw
   */
  watch(name, draw) {
    this.on("signal", draw, name);
    draw(this.signal(name));
  }

  /** @param {(device: Device) => void} draw */
  watchDevice(draw) {
    this.on("device", draw);
    draw(this.device);
  }

  /**
   * @param {AbortSignal} stop
   * @param {() => void} outdated the device has other modules now, or is gone
   */
  follow(stop, outdated) {
    const change = (/** @type {Change} */ event) => {
      this.#meanwhile?.push(event);
      this.#change(event);
    };
    const sampleMs = () => (this.isBusy ? SAMPLE_WHEN_BUSY_MS : SAMPLE_MS);
    const handlers = {
      signal: change,
      led: change,
      traffic: (/** @type {Exchange} */ event) => this.tell("exchange", event),
      notice: (/** @type {{level: string, text: string}} */ event) => event.level === "error" && complain(event.text),
      skipped: (/** @type {{type: string, count: number}} */ event) => {
        if (event.type !== "traffic") return;
        if (event.count > BUSY_REQUESTS_IN_A_MS * sampleMs())
          this.#busyUntil = performance.now() + 2 * REFRESH_WHEN_BUSY_MS;
        this.tell("skipped", event.count);
      },
    };
    const query = () => ({
      device: this.device.name,
      types: "signal,led,traffic,notice",
      interval_ms: String(sampleMs()),
    });
    const period = () => (this.isBusy ? REFRESH_WHEN_BUSY_MS : REFRESH_MS);
    follow(stop, query, handlers, (fresh) => this.#refresh(fresh, outdated), period);
  }

  /**
   * @param {boolean} fresh
   * @param {() => void} outdated
   */
  async #refresh(fresh, outdated) {
    const full = fresh || performance.now() >= this.#fullRefreshDue;
    this.#meanwhile = full ? [] : undefined;
    /** @type {Device | undefined} */
    const device = await call("GET", `${this.path}?signals=${full}`).catch((error) => {
      if (error.status !== 404) throw error;
    });
    if (!device || layoutOf(device) !== layoutOf(this.device)) return outdated();
    if (full) this.#fullRefreshDue = performance.now() + FULL_REFRESH_MS;
    if (device.active_faults !== this.device.active_faults) this.#fullRefreshDue = 0;
    this.device = device;
    this.timeMs = device.time_ms;
    for (const signal of device.signals ?? []) this.#take(signal);
    for (const event of this.#meanwhile ?? []) if (event.time_ms >= device.time_ms) this.#change(event);
    this.#meanwhile = undefined;
    if (fresh) this.tell("connected", undefined);
    this.tell("device", device);
  }

  /** @param {Change} event */
  #change({ name, value, quantity, scaled, time_ms }) {
    this.timeMs = time_ms;
    const signal = this.signals.get(name);
    if (signal) this.#take({ ...signal, value, quantity, scaled });
  }

  /** @param {Signal} signal */
  #take(signal) {
    // An IO-Link master's manual counts its registers in decimal.
    if (signal.address && this.hasPorts) signal.address.decimal = true;
    if (JSON.stringify(signal) === JSON.stringify(this.signals.get(signal.name))) return;
    this.signals.set(signal.name, signal);
    this.tell("signal", signal, signal.name);
    this.tell("signal", signal);
  }

  /**
   * One request at a time for each signal, so that a dragged slider ends on its last value.
   * @param {string} name
   * @param {unknown} value
   */
  async set(name, value) {
    const busy = this.#unsent.has(name);
    this.#unsent.set(name, value);
    if (busy) return;
    for (let sent; sent !== this.#unsent.get(name);) {
      sent = this.#unsent.get(name);
      const signal = await command("PUT", `${this.path}/signals/${encodeURIComponent(name)}`, { value: sent });
      if (signal) this.#take(signal);
    }
    this.#unsent.delete(name);
  }

  /**
   * The number that the signal is about to have.
   * @param {string} name
   */
  upcoming(name) {
    return Number(this.#unsent.get(name) ?? this.signals.get(name)?.value);
  }

  /** @param {string} name */
  toggle(name, bits = 1) {
    return this.set(name, this.upcoming(name) ^ bits);
  }

  /** @param {object} fault */
  addFault(fault) {
    return command("POST", `${this.path}/faults`, fault);
  }

  /** @param {number} id */
  removeFault(id) {
    return command("DELETE", `${this.path}/faults/${id}`);
  }

  /**
   * @param {object} fault to add
   * @param {Fault[]} inForce those like it, which are removed instead if there are any
   */
  toggleFault(fault, inForce) {
    if (inForce.length === 0) this.addFault(fault);
    for (const { id } of inForce) this.removeFault(id);
  }

  /** @param {string} action */
  async act(action) {
    await command("POST", `${this.path}/actions`, { action });
    this.#fullRefreshDue = 0;
  }

  /** @param {string} name */
  togglePlot(name) {
    this.plotted = this.plotted.includes(name)
      ? this.plotted.filter((each) => each !== name)
      : [...this.plotted, name].slice(-6);
    this.remember("plotted", this.plotted);
    this.tell("plotted", this.plotted);
  }
}
