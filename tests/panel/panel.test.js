// The panel in a headless Chromium, as its user works it. Modbus is the witness.
import assert from "node:assert/strict";
import { createSocket } from "node:dgram";
import { constants, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { test } from "node:test";
import { CELL, flip, led, open, panel, press, RACK, sees, serve, show, tabTo } from "./pages.js";
import { eventually } from "./rig.js";

test("a clicked input is read over Modbus", async (context) => {
  const { page, answers } = await panel(context);
  await flip(page, "slot1.in9");
  await answers("04 0000 0001", "04 02 0200");
  await led(page, "slot1.in9", "green");
  await flip(page, "slot1.in9");
  await answers("04 0000 0001", "04 02 0000");
});

test("special modules show their fields, and a serial port takes typed text", async (context) => {
  const modules = ["GT-3102", { model: "GT-5221", serial: "off" }];
  const { simulator, page, answers } = await panel(context, { adapter: "GN-9289", modules });
  await flip(page, "slot1.esv1");
  await answers("04 0004 0001", "04 02 8000");
  assert.equal(await page.locator('[data-signal="slot1.in0"]').count(), 0);
  await page.locator('[data-signal="slot2.receive0"]').click();
  await page.getByLabel("New value").fill("\\x02A\\r");
  await press(page, "Set");
  await answers("04 0005 0003", "04 06 0304 4102 000D");
  await simulator.modbus("10 0801 0003 06 0302 3C62 003E");
  await sees(page, '"b<>"');
});

test("a written coil lights its LED, and shows in the traffic and the image", async (context) => {
  const { simulator, page } = await panel(context);
  await led(page, "slot2.out3", "off");
  await eventually(async () => (await simulator.modbus("05 1003 FF00")) && page.getByText("FC5").first().isVisible());
  await led(page, "slot2.out3", "green");
  await sees(page, /0x0800\s+0008/);
  await sees(page, "Connected: tcp 127.0.0.1:");
});

test("the watchdog counts down and trips in view", async (context) => {
  const { simulator, page } = await panel(context);
  await simulator.modbus("05 1000 FF00");
  await simulator.modbus("06 1020 000B");
  await sees(page, "1.1 s of 1.1 s");
  await press(page, "+1.0 s");
  await sees(page, "0.1 s of 1.1 s");
  await led(page, "slot2.out0", "green");
  await press(page, "+0.1 s");
  await sees(page, "tripped, 1 trip");
  await led(page, "slot2.out0", "off");
  const lamp = page.getByRole("img", { name: "MOD: green and red" }).locator(".led");
  const layers = () =>
    lamp.evaluate((led) => ["::before", "::after"].map((layer) => getComputedStyle(led, layer).opacity));
  for (const greenAndRed of ["1,0", "0,1"]) await eventually(async () => String(await layers()) === greenAndRed);
});

test("a fault is added from the form, fires, and is removed", async (context) => {
  const { simulator, page, answers } = await panel(context);
  await page.locator("[name=kind]").selectOption("exception");
  await page.locator("[name=code]").fill("300");
  await press(page, "Add fault");
  await page.getByRole("alert").filter({ hasText: "300" }).waitFor();
  await page.locator("[name=code]").fill("6");
  await page.locator("[name=function]").fill("1-4");
  await press(page, "Add fault");
  await page.getByRole("alert").filter({ hasText: "1-4" }).waitFor();
  await page.locator("[name=function]").fill("4");
  await press(page, "Add fault");
  await sees(page, "fired 0×");
  assert.equal(await simulator.modbus("04 0000 0001"), "8406");
  assert.equal(await simulator.modbus("03 0000 0001"), "03020000");
  await sees(page, "fired 1×");
  await page.getByRole("button", { name: /Remove fault/ }).click();
  await answers("04 0000 0001", "04 02 0000");
});

test("an analog input is typed, dragged and generated", async (context) => {
  const { simulator, page, answers } = await panel(context);
  await page.getByLabel("New value").fill("20 mA");
  await press(page, "Set");
  await answers("04 0001 0001", "04 02 0FFF");
  const bar = await page.getByLabel("slot3.in1 level").boundingBox();
  await page.mouse.move(bar.x + 2, bar.y + bar.height / 2);
  await page.mouse.down();
  await page.mouse.move(bar.x + bar.width + 20, bar.y + bar.height / 2, { steps: 5 });
  await page.mouse.up();
  await answers("04 0002 0001", "04 02 0FFF");
  await page.getByLabel("Chosen channel").selectOption("slot3.in2");
  await press(page, "Attach");
  await sees(page, "sine, min 0 mA, max 20 mA, period 4000 ms");
  await press(page, "Plot");
  await simulator.call("POST", "/clock/advance", { ms: 1000 });
  await page.locator(".lane").filter({ hasText: "20.00 mA" }).waitFor();
});

test("switches, and a module that is pulled and put back, reach the registers", async (context) => {
  const { page, answers } = await panel(context);
  await press(page, "Pull slot 2");
  await answers("03 1119 0001", "03 02 0002");
  await press(page, "Put back slot 2");
  await page.getByRole("button", { name: "Pull slot 2" }).waitFor();
  await flip(page, "DIP pole 3");
  await answers("03 110D 0001", "03 02 8004");
  await flip(page, "Field power");
  await answers("03 110D 0001", "03 02 0004");
});

test("traffic is filtered and paused, and gives the reason for an exception", async (context) => {
  const { simulator, page } = await panel(context);
  const rows = page.getByRole("group", { name: "Requests, newest first" }).locator("tbody tr");
  await eventually(async () => (await simulator.modbus("04 0000 0001")) && (await rows.count()) > 0);
  await simulator.modbus("04 0100 0001");
  await page.getByLabel("Filter the traffic").fill("exception");
  await eventually(async () => (await rows.count()) === 1);
  assert.match(await rows.innerText(), /0x0100 is past the input image/);
  await press(page, "Pause");
  await simulator.modbus("04 0200 0001");
  await simulator.modbus("05 1000 FF00");
  await led(page, "slot2.out0", "green");
  assert.equal(await rows.count(), 1);
  await press(page, "Resume");
  await sees(page, "0x0200 is past");
});

test("the keyboard alone sets an input", async (context) => {
  const { page, answers } = await panel(context);
  await led(page, "slot1.in0", "off");
  await tabTo(page, page.locator('[data-signal="slot1.in0"]'));
  for (const key of ["ArrowDown", "ArrowDown", "Space"]) await page.keyboard.press(key);
  await answers("04 0000 0001", "04 02 0004");
});

test("a tag stays text", async (context) => {
  const tag = "<img src=x onerror=alert(1)>&amp;";
  const { page } = await panel(context, { ...RACK, modules: [{ model: "GT-12DF", tags: { in0: tag } }] });
  assert.equal(await page.locator('[data-signal="slot1.in0"] .tag').textContent(), tag);
  assert.equal(await page.locator("img").count(), 0);
});

test("it says when the simulator is lost, and finds the next one", async (context) => {
  const { simulator, page } = await panel(context);
  await led(page, "slot1.in0", "off");
  await simulator.stop();
  await sees(page, "Lost the simulator");
  await serve(context, { adapter: "GL-9084", modules: ["GT-1238"] }, "--http", new URL(simulator.url).port);
  await page.getByRole("region", { name: "Slot 1, GT-1238" }).waitFor();
  await page.getByText("Lost the simulator").waitFor({ state: "hidden" });
});

test("it needs the token, and takes it from the address", async (context) => {
  const simulator = await serve(context, RACK, "--token", "sesame");
  await sees(await open(context, simulator), "?token=TOKEN");
  const page = await open(context, simulator, "/?token=sesame");
  await flip(page, "slot1.in0");
  await led(page, "slot1.in0", "green");
});

test("a plant is searched, and leads to its racks", async (context) => {
  const { simulator, page } = await panel(context, { devices: [{ ...RACK, name: "cell", count: 200 }] });
  await sees(page, "200 of 200 racks; 0 in trouble");
  await simulator.call("POST", "/devices/cell-177/faults", { kind: "module_removed", slot: 1 });
  await sees(page, "1 in trouble");
  await page.getByLabel("Search the racks").fill("cell-177");
  await sees(page, "1 of 200 racks");
  await page.getByRole("link", { name: /cell-177/ }).click();
  await page.getByRole("button", { name: "Put back slot 1" }).waitFor();
});

test("a bridged rack is marked, and cannot be driven", async (context) => {
  const hardware = await serve(context, { ...RACK, signals: { "slot1.in4": 1 } });
  const page = await open(context, await serve(context, RACK, "--bridge", `tcp://${hardware.ready.devices[0].tcp}`));
  await sees(page, /REAL HARDWARE .* Writes are refused/);
  await led(page, "slot1.in4", "green");
  assert.ok(await page.getByRole("button", { name: "Power cycle" }).isDisabled());
  assert.match(await page.title(), /^REAL/);
  assert.deepEqual(await page.getByRole("tab").allInnerTexts(), ["Rack", "Machine"]);
  assert.equal(await page.getByRole("button", { name: "Record" }).count(), 0);
});

test("a native bus shows its endpoint, its state and its traffic", async (context) => {
  const address = `127.254.${process.pid % 256}.1`;
  const plant = {
    devices: [
      { ...RACK, listen: { bind: address } },
      { ...RACK, name: "other", adapter: "GL-9084" },
    ],
  };
  const page = await open(context, await serve(context, plant, "--enip"), "/#/rack");
  await sees(page, `EtherNet/IP ${address}:44818`);
  assert.match(await page.locator("#setup").innerText(), /Fieldbus state\s+waiting/);
  const tool = createSocket("udp4");
  context.after(() => tool.close());
  await eventually(() => {
    tool.send(Buffer.from("63".padEnd(48, "0"), "hex"), 44818, address);
    return page.getByText("ListIdentity").first().isVisible();
  });
});

test("a PROFIBUS line shows with its port, its state and its telegrams", async (context) => {
  const page = await open(context, await serve(context, { adapter: "M9222" }, "--profibus", "pty"));
  await sees(page, "PROFIBUS /dev/pts/");
  const [port] = /\/dev\/pts\/\d+/.exec(await page.locator("body").innerText());
  assert.match(await page.locator("#setup").innerText(), /Fieldbus state\s+waiting/);
  await eventually(() => {
    writeFileSync(port, Buffer.from("100102494C16", "hex"), { flag: constants.O_WRONLY | constants.O_NOCTTY });
    return page.getByText("FDL status from master 2").first().isVisible();
  });
});

test("an IO-Link master shows its ports, fields and display, and a device can be unplugged", async (context) => {
  const ports = { 0: "distance-sensor", 5: "pnp_input" };
  const simulator = await serve(context, { adapter: "GD-ILM16C-MLP", ports });
  const page = await open(context, simulator);
  await sees(page, "(0)distance-sensor");
  await page.getByRole("switch", { name: "port5.in" }).click();
  await led(page, "port5.in", "green");
  await page.getByRole("button", { name: "Pull port 0" }).click();
  await led(page, "led.ALARM", "flashing_red");
  await sees(page, "port 0: 1001");
  await page.getByRole("button", { name: "Put back port 0" }).click();
  await led(page, "led.ALARM", "off");
});

test("/setup.htm shows the identity, the address settings and the modules", async (context) => {
  const rack = { ...RACK, adapter: "GN-9482", ip: "10.1.2.3", mac: "00:14:F7:00:00:2A" };
  const text = await (await open(context, await serve(context, rack), "/setup.htm")).locator("#setup").innerText();
  for (const fact of ["GN-9482", "10.1.2.3", "00:14:F7:00:00:2A", "GT-226F"]) assert.ok(text.includes(fact), fact);
});

test("it follows light and dark, and fits a phone", async (context) => {
  const { page } = await panel(context);
  await page.setViewportSize({ width: 390, height: 800 });
  await led(page, "slot1.in0", "off");
  const redOfPage = async (colorScheme) => {
    await page.emulateMedia({ colorScheme });
    return parseInt((await page.evaluate("getComputedStyle(document.body).backgroundColor")).slice("rgb(".length));
  };
  assert.ok((await redOfPage("light")) > 200 && (await redOfPage("dark")) < 50);
  assert.ok(await page.evaluate("document.documentElement.scrollWidth <= 390"));
});

test("a tank is watched and set in litres, and made to leak", async (context) => {
  const { page, answers } = await panel(context, CELL);
  await page.getByRole("button", { name: "level (slot3.in0): 1000 l" }).waitFor();
  await sees(page, "Tank level");
  await page.getByLabel("Chosen channel").selectOption("tank.volume");
  await page.getByLabel("New value").fill("600 l");
  await press(page, "Set");
  await page.locator("[name=kind]").selectOption("leak");
  await page.locator("[name=part]").fill("tank");
  await page.locator("[name=per_s]").fill("100 l");
  await press(page, "Add fault");
  await sees(page, "part tank");
  await press(page, "+1.0 s");
  await page.getByRole("button", { name: "level (slot3.in0): 500 l" }).waitFor();
  await answers("04 0001 0001", "04 02 0400");
});

test("a program's variables are watched and set, and its error is shown", async (context) => {
  const { page, answers } = await panel(context, { adapter: "GN-9482", program: resolve("tests/panel/divides.st") });
  const row = (name) => page.getByRole("row").filter({ has: page.getByRole("button", { name, exact: true }) });
  const set = async (name, value) => {
    await row(name).getByRole("button").click();
    await page.getByLabel("New value").fill(value);
    await press(page, "Set");
  };
  await show(page, "Program");
  await row("plc.main.share").getByText("25").waitFor();
  await set("plc.main.note", "<b>bold</b>");
  await row("plc.main.note").getByText("<b>bold</b>").waitFor();
  await set("plc.main.parts", "5");
  await row("plc.main.parts").getByText("5", { exact: true }).waitFor();
  await press(page, "+1.0 s");
  await row("plc.main.share").getByText("20").waitFor();
  await answers("03 4000 0001", "03 02 0014");
  await set("plc.main.parts", "0");
  await row("plc.main.parts").getByText("0", { exact: true }).waitFor();
  await press(page, "+1.0 s");
  await page.getByRole("region", { name: "Program" }).getByText("divides.st:3:16: division by zero").waitFor();
  assert.match(await page.locator(".source [data-trouble]").innerText(), /^3\s.*share = 20, parts = 0/s);
  await page.getByLabel("Find a variable").fill("SHA");
  assert.equal(await page.getByRole("group", { name: "Variables" }).getByRole("button").count(), 1);
});
