// The shapes of the API's answers, as /api/v1/openapi.json gives them.

/**
 * @typedef {object} Signal
 * @property {string} name
 * @property {string} [alias]
 * @property {boolean} [shares_bits]
 * @property {string} [tag]
 * @property {number | string} value
 * @property {string} [quantity]
 * @property {string} [scaled]
 * @property {{unit?: string, min?: number, max?: number}} [scale]
 * @property {string} [description]
 * @property {string} [part]
 * @property {string} [variable_type]
 * @property {"digital" | "analog" | "counter" | "byte" | "switch" | "led" | "text" | "number"} type
 * @property {boolean} writable
 * @property {number} [slot]
 * @property {[number, number]} [raw_range]
 * @property {string} [unit]
 * @property {[number, number]} [range]
 * @property {{register: number, bit: number, bits: number, discrete_input?: number, coil?: number, output?: boolean, decimal?: boolean}} [address]
 * @property {object} [generator]
 * @property {boolean} [stuck]
 */

/** @typedef {{id: number, kind: string, active: boolean, fired: number, slot?: number | string, port?: number | string, part?: string}} Fault */

/**
 * @typedef {object} Part
 * @property {string} name
 * @property {string} kind
 * @property {{length_mm: number, item_mm: number, sensors_mm: number[], items_mm: number[]}} [belt]
 */

/** @typedef {{from: string, to: string, invert?: boolean, delay_ms?: number, lag_ms?: number}} Wire */

/** @typedef {{name: string, alias?: string, type: string, writable: boolean, needs_raw?: boolean, ranges?: string[], fault_actions?: string[]}} Channel */
/** @typedef {{model: string, description: string, series: string, kind: string, channels: Channel[]}} Module */
/** @typedef {{adapters: {model: string, description: string, series: string, slots: number}[], modules: Module[]}} Catalogue */

/** @typedef {Record<string, any>} Json An object of a rack file or a scenario. */

/**
 * @typedef {object} Slot
 * @property {number} slot
 * @property {number} [port]
 * @property {string} model
 * @property {string} kind
 * @property {string} description
 * @property {string} evidence
 * @property {boolean} present
 * @property {number[]} parameters
 */

/**
 * @typedef {object} Summary
 * @property {string} name
 * @property {string} adapter
 * @property {string} state
 * @property {string[]} modules
 * @property {{what: string, remedy: string}[]} troubles
 * @property {Record<string, string>} leds
 * @property {number} connections
 * @property {number} active_faults
 * @property {number} requests
 * @property {string} [tcp]
 * @property {string} [udp]
 * @property {string} [rtu_over_tcp]
 * @property {string} [tcp_gateway]
 * @property {string} [cclink]
 * @property {string} [enip]
 * @property {string} [ethercat]
 * @property {string} [profibus]
 * @property {string} [socket]
 * @property {string} [serial]
 * @property {string} [rs485]
 * @property {string} [bridge]
 * @property {string} [program_error]
 * @property {string} [logic_error]
 */

/**
 * @typedef {object} Details
 * @property {string} description
 * @property {boolean} ethernet
 * @property {boolean} changeable
 * @property {number} revision
 * @property {string} clock
 * @property {number} time_ms
 * @property {Record<string, string>} facts
 * @property {Slot[]} slots
 * @property {string[]} [display]
 * @property {Record<string, {register: number, words: number[]}>} images
 * @property {{time_ms: number, left_ms: number, tripped: boolean, trips: number}} [watchdog]
 * @property {{client: number, transport: string, peer?: string}[]} clients
 * @property {Part[]} parts
 * @property {Fault[]} faults
 * @property {Signal[]} [signals]
 */

/** @typedef {Summary & Details} Device */

/** @typedef {{time_ms: number, device: string, name: string, value: number | string, quantity?: string, scaled?: string}} Change */

/**
 * @typedef {object} Exchange
 * @property {number} number
 * @property {number} time_ms
 * @property {string} transport
 * @property {string} [peer]
 * @property {string} asked
 * @property {string} outcome
 * @property {string} fate
 * @property {number} [exception]
 * @property {string[]} [faults]
 */

export {};
