// Building a rack in the panel. Modbus and `crevisim check` are the witnesses.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { resolve } from "node:path";
import { test } from "node:test";
import { apply, CELL, download, drop, field, open, panel, press, RACK, sees, serve, show, tabTo } from "./pages.js";
import { BINARY } from "./rig.js";

const refusal = (page, text) => page.getByRole("alert").getByText(text).waitFor();
const running = (simulator, name = "rack") => simulator.call("GET", `/devices/${name}/definition`);

async function building(context, rack) {
  const parts = await panel(context, rack);
  await show(parts.page, "Build");
  await sees(parts.page, "This rack is running");
  return parts;
}

async function type(within, values) {
  for (const [label, text] of Object.entries(values)) {
    await field(within, label).fill(text);
    await field(within, label).blur();
  }
}

test("a rack is built from the catalogue, runs, and is downloaded as a tidy file", async (context) => {
  const { simulator, page, answers } = await building(context, { adapter: "GN-9289" });
  await field(page, "Adapter").selectOption("GL-9084");
  await page.getByLabel("Search the catalogue").fill("4 current inputs 12");
  await press(page, "Add GT-3114");
  await field(page, "Range").selectOption({ index: 2 });
  await type(page, { "in0 tag": "level", "in0 unit": "l", "in0 min": "0", "in0 max": "2000" });
  for (const model of ["2744", "gt12df", "gt-226f"]) {
    await page.getByLabel("Search the catalogue").fill(model);
    await page.keyboard.press("Enter");
  }
  await type(page, { "out0 tag": "clamp_on" });
  await field(page, "out1 fault action").selectOption("switch on");
  await press(page, "Remove slot 2");
  await press(page, "Move slot 2 up");
  await type(page, { "in0 tag": "clamped" });
  await press(page, "Add a part");
  await type(page, {
    Name: "clamp",
    "Extended by": "clamp_on",
    "Switch when extended": "clamped",
    "Stroke, ms": "300",
  });
  await press(page, "Add a wire");
  await type(page, { From: "clamp_on", To: "slot1.in1" });
  await apply(page);

  await answers("03 1002 0001", "03 02 9190");
  await simulator.call("PUT", "/devices/rack/signals", { level: "2000 l" });
  await simulator.modbus("05 1000 FF00");
  await simulator.call("POST", "/clock/advance", { ms: 300 });
  await answers("04 0000 0002", "04 04 0003 0FFF");
  await simulator.modbus("06 1020 0001");
  await simulator.call("POST", "/clock/advance", { ms: 100 });
  await answers("03 0800 0001", "03 02 0002");

  const file = await download(page, "Download");
  execFileSync(BINARY, ["check", file]);
  assert.equal(
    readFileSync(file, "utf8"),
    `{
  "version": 1,
  "name": "rack",
  "adapter": "GL-9084",
  "modules": [
    {"model": "GT-12DF", "tags": {"in0": "clamped"}},
    {
      "model": "GT-3114",
      "range": "4..20 mA",
      "tags": {"in0": {"name": "level", "unit": "l", "min": 0, "max": 2000}}
    },
    {"model": "GT-226F", "tags": {"out0": "clamp_on", "out1": {"fault_action": "on"}}}
  ],
  "parts": [
    {"name": "clamp", "kind": "cylinder", "stroke_ms": 300, "extend": "clamp_on", "extended": "clamped"}
  ],
  "wires": [{"from": "clamp_on", "to": "slot1.in1"}]
}
`,
  );
});

test("the keyboard alone adds a module, moves it, names a channel and applies", async (context) => {
  const { simulator, page } = await panel(context, { adapter: "GN-9289", modules: ["GT-2744"] });
  await tabTo(page, page.getByRole("tab", { name: "Rack" }));
  for (const key of ["ArrowRight", "ArrowRight"]) await page.keyboard.press(key);
  await tabTo(page, page.getByLabel("Search the catalogue"));
  await page.keyboard.type("1238\n");
  for (const key of ["Shift+Tab", "Shift+Tab", "Enter"]) await page.keyboard.press(key);
  await page.getByLabel("Search the catalogue").waitFor();
  await tabTo(page, field(page, "in0 tag"));
  await page.keyboard.type("door");
  await tabTo(page, page.getByRole("button", { name: "Apply" }));
  await page.keyboard.press("Enter");
  await sees(page, "This rack is running");
  assert.deepEqual((await running(simulator)).modules, [{ model: "GT-1238", tags: { in0: "door" } }, "GT-2744"]);
});

test("a refused change loses neither the rack nor the draft", async (context) => {
  const { simulator, page, answers } = await building(context, RACK);
  await simulator.modbus("06 0800 0005");
  await press(page, "Slot 3: GT-3114");
  await type(page, { "in1 tag": "<b>flow", "in1 min": "0", "in1 max": "lots" });
  for (const name of ["Apply", "Download"]) {
    await press(page, name);
    await refusal(page, /^Slot 3, in1, max: .*lots/);
  }
  await answers("03 0800 0001", "03 02 0005");
  await page.reload();
  await press(page, "Slot 3: GT-3114");
  await type(page, { "in1 max": "2,5" });
  await apply(page);
  assert.deepEqual((await running(simulator)).modules[2].tags, { in1: { name: "<b>flow", min: 0, max: 2.5 } });
});

test("wires follow a moved module and a renamed tag, and never pass to another module", async (context) => {
  const modules = ["GT-12DF", "GT-1238", { model: "GT-226F", tags: { out0: "lamp" } }];
  const { simulator, page } = await building(context, {
    adapter: "GN-9289",
    modules,
    wires: [{ from: "lamp", to: "slot1.in3" }],
    signals: { "slot2.in0": 1 },
  });
  await press(page, "Remove slot 1");
  await press(page, "Apply");
  await refusal(page, /^Wire 1, to: .*removed slot1.in3/);
  await press(page, "Undo");
  await press(page, "Move slot 1 down");
  await press(page, "Slot 3: GT-226F");
  await type(page, { "out0 tag": "horn" });
  await apply(page);
  const { wires, signals } = await running(simulator);
  assert.deepEqual([wires, signals], [[{ from: "horn", to: "slot2.in3" }], { "slot1.in0": 1 }]);
});

test("a dropped I/O list takes the place of the demo rack, and keeps a machine that fits it", async (context) => {
  const list = readFileSync("scenarios/racks/filling-cell.csv");
  const { simulator, page } = await panel(context, null);
  await drop(page, "cell.csv", list);
  await sees(page, "have gone: the wire to valve_open");
  await apply(page);
  assert.deepEqual((await running(simulator)).modules, CELL.modules);

  await drop(
    page,
    "cell.json",
    Buffer.from(
      `\ufeff// As Notepad saves it\r\n${JSON.stringify({ ...CELL, name: "other", listen: { tcp: 1 } })}`,
      "utf16le",
    ),
  );
  await sees(page, "keeps its name and its endpoints");
  await drop(page, "revised.csv", String(list).replace("Float switch", "Probe"));
  await sees(page, "revised.csv is in the draft");
  await apply(page);
  const { parts, modules } = await running(simulator);
  assert.deepEqual([parts, modules[0].tags.in3.description], [CELL.parts, "Probe at 1800 l"]);
});

test("a careless file is refused with its cause, and leaves the draft alone", async (context) => {
  const { page } = await building(context, RACK);
  await type(page, { "in0 tag": "mine" });
  for (const [name, bytes, cause] of [
    ["list.csv", "Slot,Module,Channel\n1,GT-12DX,0\n", /list.csv: row 2.*GT-12DX/],
    ["rack.json", '{"adapter": "GN-9289",\n"modules": [}', /rack.json: the file:2/],
    ["test.json", '{"rack": {}, "steps": []}', /no rack file/],
    ["empty.csv", "", /empty.csv: /],
  ]) {
    await drop(page, name, bytes);
    await refusal(page, cause);
    assert.equal(await field(page, "in0 tag").inputValue(), "mine");
  }
  for (const [odd, cause] of [
    [{ modules: [null, 5, { tags: [1] }] }, /odd.json: Slot 1: expected a model/],
    [{ parts: [{ name: "a", kind: "constructor" }] }, /odd.json: Part 1, kind: /],
    [{ wires: 7 }, /odd.json: wires: /],
    [{ adapter: 5 }, /odd.json: adapter: /],
    [{ logic: "machine.st" }, /odd.json: logic: the API opens no file/],
  ]) {
    await drop(page, "odd.json", JSON.stringify({ adapter: "GN-9289", ...odd }));
    await refusal(page, cause);
    await press(page, "Discard");
    await sees(page, "This rack is running");
  }
});

test("a workbook with two lists asks which sheet is meant", async (context) => {
  const script = `import sys, io, openpyxl
book, out = openpyxl.Workbook(), io.BytesIO()
for name, model in (("Old", "GT-1238"), ("New", "GT-12DF")):
    sheet = book.create_sheet(name)
    sheet.append(["Slot", "Module", "Channel"])
    sheet.append([1, model, 0])
book.save(out)
sys.stdout.buffer.write(out.getvalue())`;
  const { page } = await panel(context);
  await drop(page, "list.xlsx", execFileSync("/usr/bin/python3", ["-c", script]));
  await refusal(page, /Old.*New/);
  await field(page, "Sheet").fill("new");
  await page.keyboard.press("Enter");
  await sees(page, "list.xlsx is in the draft");
  assert.deepEqual(await page.locator(".slots .place").allTextContents(), ["Slot 1: GT-12DF"]);
});

test("a list with several racks offers each, and only this rack of a plant restarts", async (context) => {
  const simulator = await serve(context, { devices: [{ ...RACK, name: "cell", count: 2 }] });
  const page = await open(context, simulator, "/#/cell-2");
  await simulator.modbus("06 0800 0005");
  await drop(page, "line.csv", "Rack;Slot;Module;Channel;Tag\nleft;1;GT-12DF;0;a\nright;1;GT-2744;0;b\n");
  await page.getByLabel("The file has 2 racks").selectOption("right");
  await apply(page);
  assert.deepEqual((await running(simulator, "cell-2")).modules, [{ model: "GT-2744", tags: { out0: "b" } }]);
  assert.equal(await simulator.modbus("03 0800 0001"), "03020005");
});

test("an IO-Link master's ports are chosen and named", async (context) => {
  const { simulator, page } = await building(context, RACK);
  await field(page, "Adapter").selectOption("GD-ILM16C-MLP");
  await page.getByRole("combobox", { name: "Port 3" }).selectOption("distance-sensor");
  await type(page, { "near tag": "part" });
  await page.getByRole("combobox", { name: "Port 9" }).selectOption("pnp output");
  await apply(page);
  assert.deepEqual((await running(simulator)).ports, {
    3: { device: "distance-sensor", tags: { near: "part" } },
    9: "pnp_output",
  });
});

test("each shipped rack goes through the forms and comes out the same rack", async (context) => {
  for (const name of readdirSync("scenarios/racks").filter((each) => each.endsWith(".json"))) {
    const simulator = await serve(context, null, resolve("scenarios/racks", name), "--free-ports", "--clock", "manual");
    const device = simulator.ready.devices[0].name;
    const page = await open(context, simulator, `/#/${device}`);
    const state = () =>
      Promise.all(["signals", "wires"].map((route) => simulator.call("GET", `/devices/${device}/${route}`)));
    const before = await state();
    await show(page, "Build");
    await sees(page, "This rack is running");
    await apply(page);
    assert.deepEqual(await state(), before, name);
  }
});
