// How numbers and states are put into words.

/** @import {Signal, Slot, Summary} from "./types.js" */

/** @param {number} number */
export function hex(number, digits = 4) {
  return number.toString(16).toUpperCase().padStart(digits, "0");
}

/** @param {string} name */
export function spaced(name) {
  return name === "green_red" ? "green and red" : name.replaceAll("_", " ");
}

/**
 * @param {number} count
 * @param {string} noun
 */
export function counted(count, noun) {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

/** @param {number} milliseconds */
export function seconds(milliseconds, digits = 1) {
  return `${(milliseconds / 1000).toFixed(digits)} s`;
}

/**
 * The register, and the bit in it unless the channel is the whole register.
 * @param {Signal} signal
 */
export function shortAddress({ address }) {
  if (!address) return "";
  return (
    (address.decimal ? String(address.register) : hex(address.register)) +
    (address.bits < 16 || address.bit ? `.${address.bit}` : "")
  );
}

/** @param {Slot} slot */
export function placeOf(slot) {
  return slot.port === undefined ? `slot ${slot.slot}` : `port ${slot.port}`;
}

/** @param {Signal} signal */
export function bitAddress({ address }) {
  if (address?.bits !== 1 || (address.coil ?? address.discrete_input) === undefined) return "";
  return address.coil === undefined
    ? `discrete input 0x${hex(address.discrete_input ?? 0)}`
    : `coil 0x${hex(address.coil)}`;
}

/** @param {Signal} signal */
export function valueText(signal) {
  if (signal.type === "digital") return signal.value ? "on" : "off";
  if (signal.scaled) return signal.scaled;
  if (signal.type === "text" && signal.slot) return JSON.stringify(String(signal.value).slice(-40));
  if (signal.type === "byte") return `0x${hex(Number(signal.value), 2)}`;
  if (signal.type !== "analog" || !signal.quantity) return String(signal.value);
  return signal.unit === "degC"
    ? `${parseFloat(signal.quantity).toFixed(1)} °C`
    : `${parseFloat(signal.quantity).toFixed(2)} ${signal.unit}`;
}

/** @param {Signal} signal */
export function fullName(signal) {
  return signal.tag ? `${signal.tag} (${signal.name})` : signal.name;
}

/** @param {object} generator as the API gives it */
export function generatorText(generator) {
  const [[kind, settings]] = Object.entries(generator);
  const setting = (/** @type {[string, unknown]} */ [key, value]) =>
    key.endsWith("_ms") ? `${key.slice(0, -3)} ${value} ms` : `${key} ${value}`;
  return [kind, ...Object.entries(settings).map(setting)].join(", ");
}

/**
 * The kind and the place of each endpoint that a device has.
 * @param {Summary} device
 */
export function endpointsOf(device) {
  const all = {
    TCP: device.tcp,
    UDP: device.udp,
    "RTU over TCP": device.rtu_over_tcp,
    "TCP gateway": device.tcp_gateway,
    Serial: device.serial,
    "RS-485": device.rs485,
    "CC-Link": device.cclink,
    "EtherNet/IP": device.enip,
    EtherCAT: device.ethercat,
    PROFIBUS: device.profibus,
    Socket: device.socket,
  };
  return Object.entries(all).flatMap(([kind, place]) => (place ? [[kind, place]] : []));
}

/**
 * What is wrong with a device, or nothing.
 * @param {Summary} device
 */
export function troubleOf(device) {
  // Of real hardware, the LEDs are all that is known.
  const red = Object.entries(device.leds).filter(([, state]) => device.bridge === "real" && state.includes("red"));
  return [
    ...device.troubles.map(({ what }) => what),
    ...red.map(([name, state]) => `${name} is ${spaced(state)}`),
    ...(device.logic_error ? ["The machine's logic has stopped"] : []),
    ...(device.active_faults > 0 ? [counted(device.active_faults, "fault")] : []),
  ].join("; ");
}
