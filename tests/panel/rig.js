// A simulator, a Modbus client and a headless Chromium, all on loopback.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { connect } from "node:net";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { setTimeout as pause } from "node:timers/promises";
import { chromium } from "playwright-core";

export const BINARY = process.env.CREVISIM_BINARY ?? "build/release/crevisim";

// With none here, Playwright takes the one that it has installed.
export const CHROMIUM = [
  process.env.CHROMIUM,
  ...process.env.PATH.split(delimiter).map((folder) => join(folder, "chromium")),
].find((path) => path && existsSync(path));

export const BROWSER_OPTIONS = [
  "--disable-quic",
  "--disable-gpu",
  "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
];

export function launchBrowser() {
  return chromium.launch({ executablePath: CHROMIUM, args: BROWSER_OPTIONS });
}

export async function eventually(condition) {
  for (const deadline = Date.now() + 30000; !(await condition()); await pause(20)) {
    if (Date.now() > deadline) throw new Error(`it never came about: ${condition}`);
  }
}

export async function startSimulator(rack, ...options) {
  const folder = mkdtempSync(join(tmpdir(), "crevisim-"));
  const [file, readyFile] = [join(folder, "rack.json"), join(folder, "ready.json")];
  writeFileSync(file, JSON.stringify(rack));
  const ports = ["--tcp", "0", "--udp", "off", "--http", "0"];
  const child = spawn(BINARY, ["run", ...(rack ? [file] : []), ...ports, "--ready-file", readyFile, ...options], {
    stdio: "ignore",
  });
  const exit = once(child, "exit");
  await eventually(() => existsSync(readyFile));
  const ready = JSON.parse(readFileSync(readyFile));
  const url = `http://${ready.http}`;
  let socket;
  return {
    ready,
    file,
    url,
    /** One request to the first rack, and its reply, as hexadecimal PDUs. */
    async modbus(request) {
      if (socket?.destroyed) socket = undefined;
      socket ??= connect(Number(ready.devices[0].tcp.split(":")[1]), "127.0.0.1").on("error", () => {});
      const pdu = Buffer.from(request.replaceAll(" ", ""), "hex");
      socket.write(Buffer.concat([Buffer.from([0, 1, 0, 0, 0, pdu.length + 1, 1]), pdu]));
      const [reply] = await once(socket, "data", { signal: AbortSignal.timeout(10000) });
      return reply.subarray(7).toString("hex").toUpperCase();
    },
    async call(method, path, body) {
      const response = await fetch(`${url}/api/v1${path}`, { method, body: JSON.stringify(body) });
      return response.json();
    },
    async stop() {
      socket?.destroy();
      child.kill();
      await exit;
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
