// A rack file while it is being edited. In a draft every module, port and tag is an object, and may be empty.

/** @import {Catalogue, Channel, Json, Module} from "./types.js" */
/** @typedef {{prefix: string, entry: Json, module: Module | undefined}} Place */

export const PORT_MODES = ["pnp_input", "npn_input", "pnp_output", "npn_output"];
const MOST_UNDOS = 100;
const OWN_KEYS = ["version", "name", "adapter", "modules", "ports", "parts", "wires"];
/** In a part or a wire, the texts that name no signal. */
const PLAIN_TEXTS = ["name", "kind", "unit", "comment", "above", "below", "hysteresis", "scale"];
/** @type {Record<string, string[]>} */
const PART_SIGNALS = {
  tank: ["volume"],
  conveyor: ["speed", "items"],
  motor: ["speed", "running"],
  heater: ["temperature"],
};

/**
 * Models match in any letter case, and without their hyphens.
 * @template {{model: string}} Entry
 * @param {Entry[]} entries
 * @param {string} model
 */
function named(entries, model = "") {
  const key = (/** @type {string} */ text) => text.toLowerCase().replace(/[-_ ]/g, "");
  return entries.find((entry) => key(entry.model) === key(String(model)));
}

/**
 * @param {any} value
 * @returns {any} nothing if it is empty
 */
function pruned(value) {
  if (typeof value !== "object" || value === null) return value ?? undefined;
  const entries = Object.entries(value).map(([key, item]) => [key, key === "profile" ? item : pruned(item)]);
  const kept = entries.filter(([, item]) => item !== undefined);
  if (kept.length === 0) return undefined;
  return Array.isArray(value) ? kept.map(([, item]) => item) : Object.fromEntries(kept);
}

/**
 * An object with only one of these keys is written as that key's value.
 * @param {Json | undefined} object
 * @param {string[]} keys
 */
function short(object, ...keys) {
  const own = Object.keys(object ?? {});
  return own.length === 1 && keys.includes(own[0]) ? object?.[own[0]] : object;
}

/**
 * @param {any} object
 * @param {(item: any) => any} change
 */
function mapValues(object, change) {
  return Object.fromEntries(Object.entries(object ?? {}).map(([key, item]) => [key, change(item)]));
}

/**
 * Calls `change` for each name of a signal in a part or a wire, and puts its result there.
 * @param {any} owner
 * @param {(name: string) => string} change
 */
function rewrite(owner, change) {
  for (const [key, item] of Object.entries(owner ?? {})) {
    if (PLAIN_TEXTS.includes(key)) continue;
    if (typeof item === "object") rewrite(item, change);
    else if (typeof item === "string" && Number.isNaN(Number(item))) owner[key] = change(item);
  }
}

export class Draft {
  /** @type {Json} */
  rack = {};
  /** @type {string[]} */
  #undos = [];

  /**
   * @param {Catalogue} catalogue
   * @param {Json} file
   * @param {() => void} edited
   */
  constructor(catalogue, file, edited) {
    this.catalogue = catalogue;
    this.edited = edited;
    this.load(file);
  }

  /** @param {Json} file */
  load(file) {
    const { links = [], wires = [], parts = [], modules = [], ports, ...rest } = structuredClone(file);
    const entryOf = (/** @type {any} */ item, /** @type {string} */ key) => {
      const entry =
        typeof item === "object"
          ? { ...item }
          : { [PORT_MODES.includes(item) || item === "unused" ? "mode" : key]: item };
      return { ...entry, tags: mapValues(entry.tags, (tag) => (typeof tag === "object" ? tag : { name: tag })) };
    };
    const objectsIn = (/** @type {unknown} */ list) => [list].flat().filter((item) => item && typeof item === "object");
    this.rack = { ...rest, parts: objectsIn(parts), wires: objectsIn([wires, links].flat()) };
    if (this.hasPorts) this.rack.ports = mapValues(ports ?? modules, (item) => entryOf(item, "device"));
    else this.rack.modules = [modules].flat().map((item) => entryOf(item, "model"));
  }

  /** The rack file, with all in its shortest form. */
  get file() {
    const tidy = (/** @type {Json} */ { tags, ...entry }) =>
      short(
        pruned({ ...entry, tags: mapValues(tags, (tag) => short(pruned(tag), "name")) }),
        "model",
        "device",
        "mode",
      );
    const { version = 1, name, adapter, modules, ports, parts, wires, ...rest } = this.rack;
    const lists = { modules: modules?.map(tidy), ports: ports && mapValues(ports, tidy), parts, wires };
    return /** @type {Json} */ (JSON.parse(JSON.stringify({ version, name, adapter, ...pruned(lists), ...rest })));
  }

  get adapter() {
    return named(this.catalogue.adapters, this.rack.adapter);
  }

  get hasPorts() {
    return this.adapter?.series === "IO-Link";
  }

  /** @returns {Place[]} */
  get places() {
    const placeOf = (/** @type {string} */ prefix, /** @type {Json} */ entry) => ({
      prefix,
      entry,
      module: named(this.catalogue.modules, entry.model ?? entry.device),
    });
    if (!this.hasPorts)
      return this.rack.modules.map((/** @type {Json} */ entry, /** @type {number} */ index) =>
        placeOf(`slot${index + 1}`, entry),
      );
    return Array.from({ length: this.adapter?.slots ?? 0 }, (_, port) =>
      placeOf(`port${port}`, (this.rack.ports[port] ??= { tags: {} })),
    );
  }

  /**
   * Of a module that the catalogue lacks, only those that have tags are known.
   * @param {Place} place
   * @returns {Channel[]}
   */
  channelsOf({ entry, module }) {
    if (module) return module.channels;
    const writable = String(entry.mode).endsWith("input");
    if (PORT_MODES.includes(entry.mode)) return [{ name: writable ? "in" : "out", type: "digital", writable }];
    return Object.keys(entry.tags).map((name) => ({ name, type: "analog", writable: !name.startsWith("out") }));
  }

  /**
   * @param {Place} place
   * @param {Channel} channel
   * @returns {Json}
   */
  tagOf({ entry }, { name, alias }) {
    return (alias && entry.tags[alias]) || (entry.tags[name] ??= {});
  }

  /** @param {boolean} writable inputs, or else what can drive one */
  signalNames(writable) {
    const all = this.places.flatMap((place) =>
      this.channelsOf(place).flatMap((channel) =>
        channel.writable === writable ? [this.tagOf(place, channel).name ?? `${place.prefix}.${channel.name}`] : [],
      ),
    );
    const ofParts = this.rack.parts.flatMap((/** @type {Json} */ part) =>
      (PART_SIGNALS[part.kind] ?? ["position"]).map((own) => `${part.name}.${own}`),
    );
    const isTag = (/** @type {string} */ name) => Number(!/^(slot|port)\d+\./.test(name));
    return [...all, ...(writable ? [] : ofParts)].sort((one, other) => isTag(other) - isTag(one));
  }

  /** What the file has beside that which has a form here. */
  get otherKeys() {
    return Object.keys(this.rack).filter((key) => !OWN_KEYS.includes(key) && key !== "listen");
  }

  get canUndo() {
    return this.#undos.length > 0;
  }

  /** @param {() => unknown} change */
  edit(change) {
    if (this.#undos.push(JSON.stringify(this.rack)) > MOST_UNDOS) this.#undos.shift();
    change();
    this.edited();
  }

  undo() {
    this.rack = JSON.parse(this.#undos.pop() ?? JSON.stringify(this.rack));
    this.edited();
  }

  /** @param {(name: string) => string} change of each name that parts, wires and first values use */
  #rename(change) {
    rewrite([this.rack.parts, this.rack.wires], change);
    if (this.rack.signals)
      this.rack.signals = Object.fromEntries(
        Object.entries(this.rack.signals).map(([name, value]) => [change(name), value]),
      );
  }

  /**
   * A tag or a part has another name. What used the old one follows.
   * @param {string} old
   * @param {string} next
   */
  followName(old, next) {
    this.#rename((name) => {
      const isSame = name.slice(0, old.length).toLowerCase() === old.toLowerCase();
      const isPart = this.rack.parts.some((/** @type {Json} */ part) => part.name === next);
      return isSame && (name.length === old.length || (isPart && name[old.length] === "."))
        ? next + name.slice(old.length)
        : name;
    });
  }

  /**
   * Names such as slot3.in0 follow their module. Those of a module that goes must not pass to its neighbour.
   * @param {Json[]} modules the new order
   */
  reorder(modules) {
    const old = this.rack.modules;
    const gone = old.filter((/** @type {Json} */ entry) => !modules.includes(entry));
    const tags = gone.flatMap((/** @type {Json} */ entry) =>
      Object.values(entry.tags).map((tag) => String(tag.name).toLowerCase()),
    );
    this.rack.modules = modules;
    this.#rename((name) =>
      name.replace(/^slot(\d+)\./i, (whole, slot) => {
        if (!old[slot - 1]) return whole;
        return gone.includes(old[slot - 1]) ? `removed ${whole}` : `slot${modules.indexOf(old[slot - 1]) + 1}.`;
      }),
    );
    for (const name of Object.keys(this.rack.signals ?? {})) {
      if (name.startsWith("removed slot") || tags.includes(name.toLowerCase())) delete this.rack.signals[name];
    }
  }

  /** @param {string} model */
  chooseAdapter(model) {
    const { modules, ports, ...rest } = this.file;
    const sameKind = (named(this.catalogue.adapters, model)?.series === "IO-Link") === this.hasPorts;
    this.load({ ...rest, adapter: model, ...(sameKind && { modules, ports }) });
  }

  /**
   * Takes the adapter and the modules of an I/O list, and keeps the machine as far as the list has its tags.
   * @param {Json} listed
   * @returns {string[]} what has been dropped
   */
  takeList({ adapter, modules }) {
    const { name, listen, parts = [], wires = [], signals = {}, ...rest } = this.file;
    const kept = named(this.catalogue.adapters, adapter) === this.adapter ? rest : {};
    const dropped = this.otherKeys.filter((key) => !(key in kept) && key !== "signals");
    this.load({ ...kept, name, listen, adapter, modules });
    const known = new Set(
      [...this.signalNames(true), ...this.signalNames(false)]
        .filter((each) => !/^slot\d+\./.test(each))
        .map((each) => each.toLowerCase()),
    );
    const has = (/** @type {string} */ signal) =>
      known.has(signal.toLowerCase()) ||
      signal.includes("/") ||
      parts.some((/** @type {Json} */ part) => `${signal}.`.toLowerCase().startsWith(`${part.name}.`.toLowerCase()));
    const fits = (/** @type {Json} */ item, /** @type {string} */ title) => {
      let all = true;
      rewrite(item, (signal) => ((all &&= has(signal)), signal));
      if (!all) dropped.push(title);
      return all;
    };
    this.rack.parts = parts.filter((/** @type {Json} */ part) => fits(part, `the part ${part.name}`));
    this.rack.wires = wires.filter((/** @type {Json} */ wire) => fits(wire, `the wire to ${wire.to}`));
    const first = Object.entries(signals).filter(([signal]) => fits({ signal }, `the first value of ${signal}`));
    if (first.length > 0) this.rack.signals = Object.fromEntries(first);
    if (listen === undefined) delete this.rack.listen;
    return dropped;
  }
}
