// The page of a plant: a tile for each rack that the search finds.
import { call, follow } from "./api.js";
import { element, fill, labelledBox, matches, searchField, setText, whenChanged } from "./dom.js";
import { counted, endpointsOf, spaced, troubleOf } from "./words.js";

/** @import {Change, Summary} from "./types.js" */

const PAGE = 120;
/** LEDs come by events. The whole list costs the simulator more, so it is read seldom. */
const REFRESH_MS = 5000;
const SOONEST_REFRESH_MS = 1000;

/** @param {Summary} device */
function placesOf(device) {
  return endpointsOf(device).map(([, place]) => place);
}

/** @param {Summary} device */
function tileContent(device) {
  const leds = Object.entries(device.leds).map(([name, state]) =>
    element("i", {
      class: "led",
      "data-state": state,
      role: "img",
      "aria-label": `${name}: ${spaced(state)}`,
      title: `${name}: ${spaced(state)}`,
    }),
  );
  return [
    element("span", { class: "row" }, element("b", {}, device.name), element("span", { class: "lamps" }, ...leds)),
    element("span", {}, `${device.adapter}, ${counted(device.modules.length, "module")}`),
    element("span", { class: "places" }, placesOf(device)[0] ?? "no endpoint"),
    element("span", { class: "condition" }, troubleOf(device) || counted(device.connections, "client")),
  ];
}

/** @param {string} name */
function tile(name) {
  const link = element("a", { class: "tile", href: `#/${encodeURIComponent(name)}` });
  const draw = whenChanged((/** @type {Summary} */ device) =>
    fill(link, { "data-trouble": troubleOf(device) !== "" }).replaceChildren(...tileContent(device)),
  );
  return { link, draw };
}

/**
 * @param {Summary[]} first
 * @param {AbortSignal} stop
 * @param {() => void} outdated it is no plant any more
 */
export function overviewPage(first, stop, outdated) {
  let devices = new Map(first.map((device) => [device.name, device]));
  let limit = PAGE;
  let drawTimer = 0;
  let refreshTimer = 0;
  /** @type {Map<string, ReturnType<typeof tile>>} */
  let tiles = new Map();
  const search = searchField("Search the racks", "Name, adapter, module or address");
  const onlyTrouble = element("input", { type: "checkbox" });
  const [count, grid, more] = [
    element("span", { class: "hint", role: "status" }),
    element("div", { class: "tiles" }),
    element("button", {}, "Show more"),
  ];
  const arrange = whenChanged((/** @type {string[]} */ names) => {
    tiles = new Map(names.map((name) => [name, tiles.get(name) ?? tile(name)]));
    grid.replaceChildren(...[...tiles.values()].map(({ link }) => link));
  });

  const draw = () => {
    drawTimer = 0;
    const found = [...devices.values()].filter((device) => {
      const text = [device.name, device.adapter, ...placesOf(device), ...device.modules].join(" ");
      return matches(text, search.value) && (!onlyTrouble.checked || troubleOf(device));
    });
    const shown = found.slice(0, limit);
    arrange(shown.map((device) => device.name));
    for (const device of shown) tiles.get(device.name)?.draw({ ...device, requests: 0 });
    const troubled = [...devices.values()].filter(troubleOf).length;
    setText(count, `${found.length.toLocaleString("en")} of ${counted(devices.size, "rack")}; ${troubled} in trouble`);
    more.hidden = found.length <= limit;
  };
  for (const control of [search, onlyTrouble]) control.addEventListener("input", draw);
  more.addEventListener("click", () => {
    limit += PAGE;
    draw();
  });

  const led = (/** @type {Change} */ event) => {
    const device = devices.get(event.device);
    if (device && event.name.startsWith("led.")) device.leds[event.name.slice("led.".length)] = String(event.value);
    drawTimer ||= setTimeout(draw, 100);
    // Any LED but that of the traffic may mean a trouble, whose words only the list has.
    if (event.name !== "led.ACTIVE")
      refreshTimer ||= setTimeout(() => stop.aborted || refresh().catch(() => {}), SOONEST_REFRESH_MS);
  };
  const refresh = async () => {
    refreshTimer = 0;
    /** @type {Summary[]} */
    const all = (await call("GET", "/devices")).devices;
    if (all.length === 1) return outdated();
    devices = new Map(all.map((device) => [device.name, device]));
    draw();
  };
  follow(
    stop,
    () => ({ types: "led", interval_ms: "500" }),
    { led },
    refresh,
    () => REFRESH_MS,
  );
  draw();

  document.title = "Plant · crevisim";
  const tools = element("div", { class: "row" }, search, labelledBox(onlyTrouble, "Only trouble"), count);
  return [
    element("header", { class: "top" }, element("span", { class: "brand" }, "crevisim"), element("h1", {}, "Plant")),
    element("main", { class: "plant" }, tools, grid, more),
  ];
}
