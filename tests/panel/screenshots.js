// Pictures of the panel to look at: `node tests/panel/screenshots.js FOLDER`. docs/panel.png is its small-rack-light.png,
// and docs/cell.png its cell.png.
import { readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { setTimeout as pause } from "node:timers/promises";
import { launchBrowser, startSimulator } from "./rig.js";

const tagged = (model, prefix, tags, more) => ({
  model,
  tags: Object.fromEntries(tags.map((tag, index) => [prefix + index, tag]).filter(([, tag]) => tag)),
  ...more,
});
const CELL = {
  name: "press",
  adapter: "GN-9289",
  modules: [
    tagged("GT-12DF", "in", [
      "start_button",
      "stop_button",
      "door_closed",
      "part_present",
      "",
      "",
      "",
      "",
      "clamp_closed",
      "ram_up",
    ]),
    tagged("GT-226F", "out", ["motor", "lamp_green", "lamp_red", "", "", "", "", "", "clamp", "ram_down"]),
    tagged("GT-3114", "in", ["pressure", "flow", "level"], { range: "4..20 mA" }),
    tagged("GT-3704", "in", ["oil", "die"]),
    tagged("GT-4214", "out", ["speed", "valve"]),
    tagged("GT-2744", "out", ["heater", "pump"]),
  ],
  signals: {
    ...{ door_closed: 1, ram_up: 1, flow: "7.4 mA", level: "17 mA", oil: "48.5 degC", die: "212 degC", dip: 0x207 },
    part_present: { square: { period_ms: 5000 } },
    pressure: { sine: { min: "6 mA", max: "18 mA", period_ms: 8000 } },
  },
  links: [{ from: "clamp", to: "clamp_closed", delay_ms: 300 }],
};
const KINDS = [
  "GT-12DF",
  "GT-226F",
  "GT-1238",
  "GT-3118",
  "GT-22CA",
  "GT-2744",
  "GT-4114",
  "GT-5112",
  "GT-7641",
  "GT-5221",
];
const FULL = { adapter: "GN-9482", modules: Array.from({ length: 63 }, (_, slot) => KINDS[slot % KINDS.length]) };
const M_SERIES = { adapter: "M9222", modules: ["M7001", "M12FA", "M225F", "M311F"] };
const IOLINK = {
  adapter: "GD-ILM16C-MLP",
  ports: { 0: "distance-sensor", 1: "valve-block", 2: "temperature-sensor", 8: "pnp_input", 9: "pnp_output" },
  signals: { "port0.distance": 420, "port2.temperature": "48.5 degC", "port8.in": 1 },
};
const PLANT = { devices: [{ name: "cell", count: 1000, adapter: "GN-9289", modules: ["GT-12DF", "GT-226F"] }] };

const FILLING = JSON.parse(readFileSync("scenarios/racks/filling-cell-plc.json"));
const PROGRAM = resolve("scenarios/racks/filling-cell.st");
const MORE_PARTS = [
  { name: "inlet", kind: "valve", travel_ms: 5000, initial: 40 },
  { name: "drive", kind: "motor", run: "belt_on" },
  { name: "lift", kind: "axis", length_mm: 800, speed_mm_s: 100, initial: 300 },
  { name: "oven", kind: "heater", heat: "field_power", max: 220, lag_ms: 9000 },
];
const LOOKS = [
  ["light", "light", 1400, 900],
  ["dark", "dark", 1400, 900],
  ["phone", "light", 390, 1500],
];

const browser = await launchBrowser();
const folder = process.argv[2];

/** Each tab by day and by night, and on a phone. */
async function shoot(name, simulator, prepare = async () => {}, tabs = ["Rack"]) {
  const page = await browser.newPage({ viewport: { width: 1400, height: 900 } });
  page.on("pageerror", (error) => console.error(error));
  await page.goto(simulator.url);
  await page.waitForSelector("main");
  await prepare(page);
  for (const tab of tabs) {
    if (tab) await page.getByRole("tab", { name: tab }).click();
    for (const [look, colorScheme, width, height] of LOOKS) {
      await page.emulateMedia({ colorScheme });
      await page.setViewportSize({ width, height });
      await pause(400);
      await page.screenshot({
        path: join(folder, `${name}-${tab.toLowerCase()}-${look}.png`),
        fullPage: tab === "Build",
      });
    }
  }
  await page.close();
  await simulator.stop();
}

/** The shipped cell, while its nozzle moves down to a can. */
async function shootTheCell() {
  const simulator = await startSimulator({ ...FILLING, name: "cell", program: PROGRAM }, "--clock", "manual");
  await simulator.call("POST", "/clock/advance", { ms: 6700 });
  const page = await browser.newPage({ viewport: { width: 1200, height: 520 } });
  await page.goto(simulator.url);
  await page.getByRole("tab", { name: "Machine" }).click();
  await pause(1000);
  await page.screenshot({ path: join(folder, "cell.png") });
  await page.close();
  await simulator.stop();
}

await shootTheCell();
const small = await startSimulator(CELL, "--serial", "pty");
await shoot("small", small, async (page) => {
  for (const name of ["slot1.in3", "slot3.in0"]) {
    await page.getByLabel("Chosen channel").selectOption(name);
    await page.getByRole("button", { name: "Plot", exact: true }).click();
  }
  await small.call("POST", "/devices/press/faults", { kind: "delay", ms: 40, probability: 0.2 });
  await small.call("POST", "/devices/press/faults", {
    kind: "exception",
    code: 6,
    count: 2,
    skip: 1,
    match: { function: 4 },
  });
  await small.modbus("06 1020 0032");
  for (let cycle = 0; cycle < 60; ++cycle) {
    await small.modbus("04 0000 0005");
    await small.modbus("10 0800 0003 06 0103 0B33 0400");
    await pause(480);
  }
  await small.modbus("04 0009 0001");
});
const full = await startSimulator(FULL);
await full.call("POST", "/devices/rack/faults", { kind: "module_removed", slot: 5 });
await shoot("full", full);
const hardware = await startSimulator(M_SERIES);
await shoot(
  "bridged",
  await startSimulator(M_SERIES, "--bridge", `tcp://${hardware.ready.devices[0].tcp}`, "--allow-writes"),
);
await hardware.stop();
await shoot("iolink", await startSimulator(IOLINK), undefined, ["Rack", "Build"]);
const plant = await startSimulator(PLANT);
await plant.call("PUT", "/devices/cell-3/signals/power", { value: 0 });
await plant.call("POST", "/devices/cell-12/faults", { kind: "module_removed", slot: 1 });
await shoot("plant", plant, undefined, [""]);
const cell = {
  ...FILLING,
  program: PROGRAM,
  parts: [...FILLING.parts, ...MORE_PARTS],
};
const record = async (page) => {
  await page.getByLabel("Chosen channel").selectOption("slot3.in0");
  await page.getByRole("button", { name: "Plot", exact: true }).click();
  await page.getByRole("button", { name: "Record" }).click();
  await page.getByRole("dialog").getByRole("button", { name: "Start" }).click();
  await pause(4000);
  await page.getByRole("tab", { name: "Machine" }).click();
  await page.getByRole("button", { name: "Jam lift" }).click();
  await pause(1000);
  await page.getByRole("button", { name: "Stop recording" }).click();
};
await shoot("cell", await startSimulator(cell), record, ["Machine", "Program", "Build", "Test"]);
await browser.close();
