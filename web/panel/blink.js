// The rhythm of the LEDs. A CSS animation would keep the browser drawing 60 frames a second, on a processor that it
// may share with the simulator.

/**
 * Gives the LEDs with such a state the phase "on" or "off", by turns. While there are none, nothing is drawn.
 * @param {string} states a selector
 * @param {number} onMs
 * @param {number} offMs
 */
function alternate(states, onMs, offMs, on = true) {
  for (const led of document.querySelectorAll(`.led:is(${states})`)) led.setAttribute("data-phase", on ? "on" : "off");
  setTimeout(() => alternate(states, onMs, offMs, !on), on ? onMs : offMs);
}

export function startBlinking() {
  alternate('[data-state^="flashing"], [data-state="green_red"]', 500, 500);
  alternate('[data-state="single_flash_green"]', 200, 1000);
}
