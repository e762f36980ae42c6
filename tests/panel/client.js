// A controller to record: `node client.js [BUG]`. The pump runs while "start" is on, at a speed that follows "level". If
// the rack refuses a read, it stops the pump and lights the alarm. A lamp blinks all the while.
import { once } from "node:events";
import { connect } from "node:net";
import { setTimeout as pause } from "node:timers/promises";

const bug = process.argv[2];
const socket = connect(Number(process.env.CREVISIM_TCP_PORT), "127.0.0.1");

async function ask(...pdu) {
  socket.write(Buffer.from([0, 1, 0, 0, 0, pdu.length + 1, 1, ...pdu]));
  const [reply] = await once(socket, "data");
  return reply.subarray(7);
}

for (let [start, level] = [false, 0]; ; await pause(20)) {
  const inputs = await ask(4, 0, 0, 0, 2);
  const refused = inputs[0] !== 4 && bug !== "ignores-exceptions";
  if (inputs[0] === 4) [start, level] = [(inputs[3] & 1) === 1, inputs.readUInt16BE(4)];
  const pump = (start || bug === "always-on") && !refused;
  const speed = pump ? (bug === "half-speed" ? level >> 1 : level) : 0;
  const lamp = Date.now() % 200 < 100;
  await ask(16, 8, 0, 0, 2, 4, 0, Number(pump) | (refused << 1) | (lamp << 2), speed >> 8, speed & 255);
}
