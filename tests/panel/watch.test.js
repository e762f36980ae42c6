// What the panel shows of a rack and its machine, and where.
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { CELL, field, flip, led, open, panel, press, RACK, sees, serve, show, tabTo } from "./pages.js";
import { eventually } from "./rig.js";

const problems = (page) => page.getByRole("list", { name: "Problems" });
const says = (page, text) => problems(page).getByText(text).waitFor();
const has = (locator, name, value) => eventually(async () => (await locator.getAttribute(name)) === value);

test("each trouble is named with what clears it, and that does clear it", async (context) => {
  const { simulator, page } = await panel(context);
  const runs = () => page.locator(".chip[data-good]").getByText("running").waitFor();
  for (const [name, text] of [
    ["Link", "The cable is pulled"],
    ["Field power", "The field power is off"],
    ["Power", "The power is off"],
  ]) {
    await flip(page, name);
    await says(page, text);
    await sees(page, "1 problem");
    await flip(page, name);
    await runs();
  }
  await press(page, "Pull slot 2");
  await says(page, "slot 2 is missing or wrong. Put it back, and then cycle the power");
  await press(page, "Put back slot 2");
  await says(page, "when a module was pulled. Cycle the power");
  await press(page, "Power cycle");
  await runs();
  await simulator.modbus("06 1020 0005");
  await press(page, "+1.0 s");
  await says(
    page,
    "no request came for 500 ms. The outputs have taken their fault actions. The next request clears this",
  );
  await simulator.modbus("04 0000 0001");
  await runs();
});

test("the overview counts a pulled cable and a lost field supply", async (context) => {
  const { simulator, page } = await panel(context, { devices: [{ ...RACK, name: "cell", count: 3 }] });
  await sees(page, "0 in trouble");
  await simulator.call("PUT", "/devices/cell-1/signals", { link: 0 });
  await simulator.call("PUT", "/devices/cell-3/signals", { field_power: 0 });
  await sees(page, "2 in trouble");
  await page.getByRole("link", { name: /cell-1.*The cable is pulled/ }).waitFor();
});

test("an RS-485 port shows on its rack's tile and page, and the search finds it", async (context) => {
  const devices = [{ name: "plc", adapter: "GN-9481", listen: { rs485: "pty" } }, RACK];
  const simulator = await serve(context, { devices }, "--tcp", "off");
  const { rs485 } = simulator.ready.devices[0];
  const page = await open(context, simulator);
  await page.getByLabel("Search the racks").fill(rs485);
  await sees(page, "1 of 2 racks");
  await page.getByRole("link", { name: rs485 }).click();
  await sees(page, `RS-485 ${rs485}`);
});

test("a bare number is in the unit that is shown, and raw is a choice", async (context) => {
  const level = { in0: { name: "level", unit: "l", min: 0, max: 2000 } };
  const { page, answers } = await panel(context, {
    adapter: "GN-9289",
    modules: ["GT-3704", { model: "GT-3114", tags: level }],
  });
  const type = async (text) => {
    await field(page, "New value").fill(text);
    await page.keyboard.press("Enter");
  };
  await type("85");
  await answers("04 0000 0001", "04 02 0352"); // In tenths of a degree
  await field(page, "Unit").selectOption("raw");
  await type("85");
  await answers("04 0000 0001", "04 02 0055");
  await page.getByLabel("Find a channel").fill("LEV");
  await type("2000");
  await answers("04 0004 0001", "04 02 0FFF");
  await type("4 mA");
  await answers("04 0004 0001", "04 02 0333");
});

test("every kind of fault is explained, and a factory reset asks first", async (context) => {
  const { simulator, page, answers } = await panel(context);
  const { page: master } = await panel(context, { adapter: "GD-ILM16C-MLP" });
  const explained = new Map();
  for (const each of [page, master]) {
    await each.waitForSelector("main");
    for (const kind of await each.locator("[name=kind] option").allTextContents()) {
      await each.locator("[name=kind]").selectOption(kind);
      explained.set(kind, await each.locator("#fault-explanation").textContent());
    }
  }
  const kinds = JSON.parse(readFileSync("web/openapi.json")).components.schemas.FaultSpec.properties.kind.enum;
  assert.deepEqual([...explained.keys()].sort(), kinds.sort());
  assert.ok(
    [...explained.values()].every((text) => text.endsWith(".")) && new Set(explained.values()).size === kinds.length,
  );

  await simulator.modbus("06 1041 0007");
  await press(page, "Factory reset");
  await page.keyboard.press("Enter"); // The focus is on Cancel.
  await page.getByRole("dialog").waitFor({ state: "hidden" });
  assert.equal(await simulator.modbus("03 1041 0001"), "03020007");
  await press(page, "Factory reset");
  await press(page, "Erase");
  await sees(page, "No client is connected");
  await answers("03 1041 0001", "03 02 0078"); // 60 s, in half seconds
});

test("traffic and controls are in view with 30 modules, and a phone shows modules beside each other", async (context) => {
  const modules = Array.from({ length: 30 }, (_, slot) => RACK.modules[slot % 3]);
  const { simulator, page } = await panel(context, { ...RACK, modules });
  await page.setViewportSize({ width: 1400, height: 900 });
  await simulator.modbus("04 0000 0001");
  await page.getByLabel("Labels").check();
  const inView = async (locator) => {
    const { x, y, width, height } = await locator.boundingBox();
    return x >= 0 && x + width <= 1400 && y + height <= 900;
  };
  for (const each of [page.getByText("FC4"), field(page, "New value"), page.getByRole("button", { name: "Add fault" })])
    assert.ok(await inView(each));
  await page.getByLabel("Find a channel").fill("slot29 out7");
  assert.equal(await page.getByLabel("Chosen channel").inputValue(), "slot29.out7");
  assert.ok(await inView(page.locator('[data-signal="slot29.out7"]')));

  await page.setViewportSize({ width: 390, height: 800 });
  const [adapter, first, second] = await Promise.all(
    ["Adapter GN-9289", "Slot 1, GT-12DF", "Slot 2, GT-226F"].map((name) =>
      page.getByRole("region", { name }).boundingBox(),
    ),
  );
  assert.ok(first.y >= adapter.y + adapter.height && first.y === second.y && second.x + second.width <= 390);
  for (const tab of ["Machine", "Build", "Test"]) {
    await show(page, tab);
    await page.getByRole("tabpanel", { name: tab }).locator("p:not(:empty)").first().waitFor();
    assert.ok(await page.evaluate("document.documentElement.scrollWidth <= 390"), tab);
  }
});

test("earlier traffic is listed even if the first request for it fails", async (context) => {
  const { simulator, page } = await panel(context);
  await simulator.modbus("04 0000 0001");
  await page.route("**/traffic?*", (route) => route.abort(), { times: 1 });
  await page.reload();
  await sees(page, "FC4 read input registers");
});

test("an IO-Link master has rotary switches, and decimal addresses", async (context) => {
  const { simulator, page } = await panel(context, { adapter: "GD-ILM16C-MLP", ports: { 1: "distance-sensor" } });
  // Its manual, 2-1: for 250, set the upper switch to 15 and the lower one to 10.
  for (const [times, position] of [
    [16, "15"],
    [1, "10"],
  ]) {
    await field(page, `Rotary switch times ${times}`).fill(position);
    await page.keyboard.press("Enter");
    await eventually(
      async () =>
        ((await simulator.call("GET", "/devices/rack/signals/dip")).value & (15 * times)) === times * position,
    );
  }
  assert.equal((await simulator.call("GET", "/devices/rack/signals/dip")).value, 250);
  assert.equal(await page.getByRole("switch", { name: /DIP/ }).count(), 0);
  assert.equal(await page.locator('[data-signal="port1.near"] .address').textContent(), "106.0");
  await simulator.modbus("03 006A 0001");
  await sees(page, "read holding registers 106 x1");
});

test("parts are drawn where they are, and jammed by keyboard", async (context) => {
  const { simulator, page } = await panel(context, CELL);
  await tabTo(page, page.getByRole("tab", { name: "Rack" }));
  await page.keyboard.press("ArrowRight");
  const part = (name) => page.getByRole("figure", { name, exact: true });
  await has(part("tank").locator(".moving"), "height", "38.0"); // Half of 76
  await simulator.modbus("06 0800 0003");
  await press(page, "Add an item to belt");
  await part("belt").getByText("1 item").waitFor();
  await simulator.call("POST", "/clock/advance", { ms: 200 });
  await part("nozzle").getByText("50 %").waitFor();
  await has(part("nozzle").locator("g"), "transform", "translate(46.0 0)");
  await tabTo(page, page.getByRole("button", { name: "Jam nozzle" }));
  await page.keyboard.press("Space");
  await page.getByRole("button", { name: "Free nozzle" }).waitFor();
  await simulator.call("POST", "/clock/advance", { ms: 900 });
  await part("belt").locator(".lamp[data-on]").waitFor(); // The item covers 350 to 550 mm of 1000.
  await has(part("belt").locator(".items"), "d", "M87.8 59V37H131.4V59Z");
  await part("nozzle").getByText("50 %").waitFor();
  await press(page, "Free nozzle");
  await page.getByRole("button", { name: "Jam nozzle" }).waitFor();
  await simulator.call("POST", "/clock/advance", { ms: 200 });
  await page
    .getByRole("group", { name: "Wires" })
    .getByRole("row", { name: "nozzle.extended on nozzle_down on" })
    .waitFor();
});

test("every kind of part can be drawn and jammed, and its name stays text", async (context) => {
  const name = "<img src=x>";
  const parts = [
    { name, kind: "valve", travel_ms: 10 },
    { name: "m", kind: "motor" },
    { name: "x", kind: "axis", length_mm: 10, speed_mm_s: 1 },
    { name: "h", kind: "heater", max: 100, lag_ms: 10 },
  ];
  const { page } = await panel(context, { ...CELL, parts: [...CELL.parts, ...parts] });
  await show(page, "Machine");
  for (const part of [...CELL.parts, ...parts]) {
    await press(page, `Jam ${part.name}`);
    await page.getByRole("button", { name: `Free ${part.name}`, exact: true }).waitFor();
  }
  assert.equal(await page.locator("img").count(), 0);
});

test("plots and traffic show what came before the page, and survive a reload", async (context) => {
  const simulator = await serve(context, RACK, "--clock", "manual");
  await simulator.modbus("06 0800 0005");
  await simulator.call("POST", "/clock/advance", { ms: 10000 });
  await simulator.call("PUT", "/devices/rack/signals", { "slot1.in0": 1 });
  await simulator.call("GET", "/devices/rack/signals/slot1.in0/history"); // It does not wait for the next sample.
  await simulator.call("POST", "/clock/advance", { ms: 15000 });
  const page = await open(context, simulator);
  await page.getByLabel("Chosen channel").selectOption("slot1.in0");
  await press(page, "Plot");
  const rows = page.getByRole("group", { name: "Requests, newest first" }).locator("tbody tr");
  for (const count of [1, 2]) {
    // 600 units are 30 s, which end at 25 s.
    await has(page.locator(".lane path"), "d", "M100.0 60.0H300.0V0.0H600");
    await eventually(async () => (await rows.count()) === count);
    await simulator.modbus("06 0800 0005");
    await page.reload();
  }
});

test("with --watch the page follows the file, and says why an edit is not taken", async (context) => {
  const simulator = await serve(context, RACK, "--watch");
  const page = await open(context, simulator);
  await led(page, "slot1.in0", "off");
  writeFileSync(
    simulator.file,
    JSON.stringify({ ...RACK, modules: [{ model: "GT-12DF", tags: { in0: "door" } }, "GT-226F", "GT-3114"] }),
  );
  await page.getByRole("switch", { name: "door (slot1.in0)" }).waitFor();
  await sees(page, "running");
  await page.waitForResponse(/signals=false/);
  writeFileSync(simulator.file, JSON.stringify({ ...RACK, modules: ["GT-12DX"] }));
  await page
    .getByRole("alert")
    .getByText(/the edit is not taken up.*GT-12DX/)
    .waitFor();
});
