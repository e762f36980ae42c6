// From an I/O list to a saved fault test, which `crevisim test` then plays.
import assert from "node:assert/strict";
import { execFile, spawn } from "node:child_process";
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { test } from "node:test";
import { setTimeout as pause } from "node:timers/promises";
import { apply, download, drop, field, flip, led, panel, press, RACK, sees, show, tabTo } from "./pages.js";
import { BINARY, eventually } from "./rig.js";

const CLIENT = [process.execPath, resolve("tests/panel/client.js")];
const LIST = `Slot,Module,Channel,Tag,Range,Unit,Min,Max
1,GT-12DF,0,start
2,GT-226F,0,pump
,,1,alarm
,,2,lamp
3,GT-3114,0,level,4-20mA,l,0,2000
4,GT-4114,0,speed
`;

const play = (file, ...client) =>
  new Promise((done) =>
    execFile(BINARY, ["test", file, ...(client.length > 0 ? ["--", ...client] : [])], (error, text) =>
      done({ status: error?.code ?? 0, text }),
    ),
  );

async function record(page) {
  await press(page, "Record");
  await page.getByRole("button", { name: "Stop recording" }).waitFor();
}

test("a recorded test passes around the same client, and fails around each broken one", async (context) => {
  const { simulator, page } = await panel(context, null, "real");
  await drop(page, "list.csv", LIST);
  await sees(page, "list.csv is in the draft");
  await apply(page);
  await show(page, "Rack");
  const env = { CREVISIM_TCP_PORT: simulator.ready.devices[0].tcp.split(":")[1] };
  const client = spawn(CLIENT[0], [CLIENT[1]], { env, stdio: "ignore" });
  context.after(() => client.kill());
  await field(page, "New value").fill("1500");
  await press(page, "Set");
  await sees(page, "FC16");

  await record(page);
  await pause(1000);
  await flip(page, "start (slot1.in0)");
  await led(page, "slot2.out0", "green");
  await page.locator("[name=kind]").selectOption("exception");
  await page.locator("[name=function]").fill("4");
  await pause(600);
  await press(page, "Add fault");
  await led(page, "slot2.out1", "green");
  await pause(600);
  await page.getByRole("button", { name: /Remove fault/ }).click();
  await led(page, "slot2.out0", "green");
  await pause(600);
  await press(page, "Stop recording");
  client.kill();

  await field(page, "Name of the test").fill("the pump <stops> on a busy rack");
  const file = await download(page, "Download the test");
  const { name, steps } = JSON.parse(readFileSync(file));
  assert.deepEqual([name, steps[0]], ["the pump <stops> on a busy rack", { set: { level: "16 mA" } }]);
  assert.ok(steps.some((step) => step.fault?.kind === "exception" && !step.fault.optional));
  const bugs = {
    "always-on": /expected: pump = 0/,
    "ignores-exceptions": /expected: (pump = 0|alarm = 1)/,
    "half-speed": /expected: speed/,
  };
  const [good, ...broken] = await Promise.all(
    [[], ...Object.keys(bugs)].map((bug) => play(file, ...CLIENT, ...[bug].flat())),
  );
  assert.equal(good.status, 0, good.text);
  Object.values(bugs).forEach((report, index) => {
    assert.equal(broken[index].status, 1, broken[index].text);
    assert.match(broken[index].text, report);
  });

  // Without its expectations of the speed, it no longer minds that.
  await page.reload();
  await page.getByRole("list", { name: "Steps" }).waitFor();
  for (const box of await page.getByRole("checkbox", { name: /Expect: speed/ }).all()) await box.uncheck();
  const lenient = await download(page, "Download the test");
  assert.ok(!JSON.parse(readFileSync(lenient)).steps.some((step) => step.expect?.speed?.min));
  const result = await play(lenient, ...CLIENT, "half-speed");
  assert.equal(result.status, 0, result.text);
});

test("a controller in mid-cycle is recorded from its start, by keyboard, and its test passes", async (context) => {
  const rack = {
    ...JSON.parse(readFileSync("scenarios/racks/filling-cell-plc.json")),
    program: resolve("scenarios/racks/filling-cell.st"),
  };
  const { simulator, page } = await panel(context, rack);
  await simulator.call("POST", "/clock/advance", { ms: 1700 });
  await tabTo(page, page.getByRole("button", { name: "Record" }));
  for (const key of ["Enter", "Tab", "Enter"]) await page.keyboard.press(key);
  await eventually(async () => (await simulator.call("GET", "/devices/rack/signals/nozzle.position")).value === 0);
  await simulator.call("POST", "/clock/advance", { ms: 3500 });
  await simulator.call("POST", "/devices/rack/faults", { kind: "jam", part: "nozzle" });
  await simulator.call("POST", "/clock/advance", { ms: 5000 });
  await led(page, "slot2.out5", "green");
  await page.keyboard.press("Enter");
  await page.getByRole("checkbox", { name: /alarm goes on/ }).waitFor();
  const result = await play(await download(page, "Download the test"));
  assert.equal(result.status, 0, result.text);
});

test("a recording in which no output moved is no test", async (context) => {
  const { page } = await panel(context, RACK);
  await record(page);
  await flip(page, "slot1.in0");
  await led(page, "slot1.in0", "green");
  await press(page, "Stop recording");
  await sees(page, "Set slot1.in0 to 1");
  assert.ok(await page.getByRole("button", { name: "Download the test" }).isDisabled());
});
