// Shows the plant's overview at #/, a rack at #/NAME, and the only rack at either.
import { call, pause, showConnection } from "./api.js";
import { startBlinking } from "./blink.js";
import { Model } from "./model.js";
import { overviewPage } from "./overview.js";
import { rackPage } from "./rack.js";

/** @import {Summary} from "./types.js" */

const view = /** @type {HTMLElement} */ (document.getElementById("view"));
let current = new AbortController();

/** @param {AbortSignal} stop */
async function buildPage(stop) {
  /** @type {Summary[]} */
  const devices = (await call("GET", "/devices")).devices;
  const chosen = devices.length === 1 ? devices[0] : devices.find((device) => `#/${device.name}` === location.hash);
  if (!chosen) return overviewPage(devices, stop, show);
  const model = new Model(await call("GET", `/devices/${chosen.name}`));
  const page = rackPage(model, devices.length > 1, stop);
  model.follow(stop, show);
  return page;
}

async function show() {
  current.abort();
  current = new AbortController();
  for (const stop = current.signal; !stop.aborted; await pause(1000)) {
    try {
      const page = await buildPage(stop);
      if (stop.aborted) return;
      const focused = document.activeElement?.id;
      view.replaceChildren(...page);
      if (focused) document.getElementById(focused)?.focus();
      showConnection();
      if (location.pathname === "/setup.htm") document.getElementById("setup")?.scrollIntoView();
      return;
    } catch (error) {
      showConnection(error);
    }
  }
}

addEventListener("hashchange", show);
startBlinking();
show();
