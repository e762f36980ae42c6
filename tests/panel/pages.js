// What the tests of the panel share.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after } from "node:test";
import { eventually, launchBrowser, startSimulator } from "./rig.js";

export const RACK = { adapter: "GN-9289", modules: ["GT-12DF", "GT-226F", "GT-3114"] };
export const CELL = JSON.parse(readFileSync("scenarios/racks/filling-cell.json"));
const browser = await launchBrowser();
after(() => browser.close());

export async function serve(context, rack, ...options) {
  const simulator = await startSimulator(rack, ...options);
  context.after(() => simulator.stop());
  return simulator;
}

/** Every test also fails on an error in the page, and on a request to anywhere else. */
export async function open(context, { url }, path = "/") {
  const page = await browser.newPage({ viewport: { width: 1440, height: 1800 } });
  const mishaps = [];
  page.on("pageerror", (error) => mishaps.push(error.message));
  page.on("request", (request) => request.url().startsWith(`${url}/`) || mishaps.push(request.url()));
  context.after(async () => {
    await page.close();
    assert.deepEqual(mishaps, []);
  });
  await page.goto(url + path);
  return page;
}

export async function panel(context, rack = RACK, clock = "manual") {
  const simulator = await serve(context, rack, "--clock", clock);
  const page = await open(context, simulator);
  const answers = (request, reply) =>
    eventually(async () => (await simulator.modbus(request)) === reply.replaceAll(" ", ""));
  return { simulator, page, answers };
}

export const led = (page, signal, state) =>
  page.waitForSelector(`[data-signal="${signal}"] .led[data-state="${state}"]`);
export const press = (page, name) => page.getByRole("button", { name, exact: true }).click();
export const flip = (page, name) => page.getByRole("switch", { name, exact: true }).click();
export const sees = (page, text) => page.getByText(text).first().waitFor();

export const show = (page, name) => page.getByRole("tab", { name }).click();
export const field = (within, name) => within.getByLabel(name, { exact: true });

/** Presses a button that downloads, and returns the file's path. */
export async function download(page, name) {
  const [file] = await Promise.all([page.waitForEvent("download"), press(page, name)]);
  return file.path();
}

export async function drop(page, name, bytes) {
  await page.waitForSelector("main");
  await page.evaluate(
    ([name, bytes]) => {
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
      document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
    },
    [name, [...Buffer.from(bytes)]],
  );
}

/** Applies the draft, and waits for the page of the new rack. */
export async function apply(page) {
  const old = await page.getByRole("button", { name: "Apply" }).elementHandle();
  await old.click();
  await old.waitForElementState("hidden");
  await sees(page, "This rack is running");
}

/** Moves the focus with Tab alone. */
export async function tabTo(page, locator) {
  await eventually(async () => {
    await page.keyboard.press("Tab");
    return locator.evaluate((node) => node === document.activeElement);
  });
}
