// Connected clients, and their requests decoded.
import { call } from "./api.js";
import { card, element, fill, hint, labelledBox, matches, scrollBox, searchField, setText, table } from "./dom.js";
import { counted, seconds } from "./words.js";

/** @import {Model} from "./model.js" */
/** @import {Exchange} from "./types.js" */

const MOST_KEPT = 2000;
const MOST_SHOWN = 50;
/** Painting the rows is most of what the page costs. */
const DRAW_WHEN_BUSY_MS = 3000;

/** @param {{transport: string, peer?: string}} client */
function clientText(client) {
  return `${client.transport} ${client.peer ?? ""}`.trim();
}

/** @param {Exchange} exchange */
function isTrouble(exchange) {
  return Boolean(exchange.exception || exchange.faults) || !["answered", "broadcast", "taken"].includes(exchange.fate);
}

/**
 * @param {Exchange} exchange
 * @param {boolean} decimal for its addresses
 */
function cellsOf(exchange, decimal) {
  const asked =
    decimal && exchange.transport !== "socket"
      ? exchange.asked.replace(/\b0x[0-9A-F]{4}\b/g, (address) => String(Number(address)))
      : exchange.asked;
  return [seconds(exchange.time_ms, 3), clientText(exchange), asked, exchange.outcome];
}

/** @param {Model} model */
export function traffic(model) {
  /** @type {Exchange[]} */
  let kept = [];
  /** @type {Exchange[] | undefined} */
  let frozen;
  let listedUntil = 0;
  let lacksHistory = false;
  let skipped = 0;
  let stale = true;
  let nextDraw = 0;
  const [clients, note, rows] = [element("p"), hint(), element("tbody")];
  const filter = searchField("Filter the traffic", "Filter");
  const onlyTrouble = element("input", { type: "checkbox" });
  const pauser = element("button", {}, "Pause");

  const draw = () => {
    const wanted = (/** @type {Exchange} */ exchange) =>
      (!onlyTrouble.checked || isTrouble(exchange)) &&
      (!filter.value || matches(cellsOf(exchange, model.hasPorts).join(" "), filter.value));
    const shown = (frozen ?? kept).filter(wanted).slice(-MOST_SHOWN).reverse();
    while (rows.rows.length > shown.length) rows.deleteRow(-1);
    shown.forEach((exchange, index) => {
      const row = fill(rows.rows[index] ?? rows.insertRow(), { "data-trouble": isTrouble(exchange) });
      cellsOf(exchange, model.hasPorts).forEach((text, column) => setText(row.cells[column] ?? row.insertCell(), text));
    });
    const sampled = skipped > 0 ? `This is a sample: ${counted(skipped, "request")} came too fast to be listed.` : "";
    setText(note, shown.length === 0 ? "No requests to show." : sampled);
    stale = false;
  };
  pauser.addEventListener("click", () => {
    frozen = frozen ? undefined : [...kept];
    setText(pauser, frozen ? "Resume" : "Pause");
    draw();
  });
  for (const control of [filter, onlyTrouble]) control.addEventListener("input", draw);
  model.on("exchange", (exchange) => {
    if (exchange.number <= listedUntil) return; // An event may come later than the history that has it too.
    if (kept.push(exchange) > MOST_KEPT) kept.shift();
    stale = true;
  });
  // The stream is open by now, so the history and the events together leave no gap.
  const loadHistory = async () => {
    lacksHistory = false;
    const known = kept.at(-1);
    listedUntil = 0;
    /** @type {Exchange[] | undefined} */
    const history = await call("GET", `${model.path}/traffic?last=${MOST_KEPT}`).then(
      ({ traffic }) => traffic,
      () => undefined,
    );
    lacksHistory = !history;
    if (!history) return;
    const meanwhile = kept.slice(known ? kept.indexOf(known) + 1 : 0);
    listedUntil = history.at(-1)?.number ?? 0;
    kept = [...history, ...meanwhile.filter(({ number }) => number > listedUntil)].slice(-MOST_KEPT);
    stale = true;
  };
  model.on("connected", loadHistory);
  model.on("skipped", (count) => (skipped += count));
  model.watchDevice((device) => {
    if (lacksHistory) loadHistory();
    setText(
      clients,
      device.clients.length > 0 ? `Connected: ${device.clients.map(clientText).join(", ")}` : "No client is connected.",
    );
    if (!stale || frozen || performance.now() < nextDraw) return;
    draw();
    if (model.isBusy) nextDraw = performance.now() + DRAW_WHEN_BUSY_MS;
  });

  return card(
    "Traffic",
    clients,
    element("div", { class: "row" }, filter, labelledBox(onlyTrouble, "Only trouble"), pauser),
    scrollBox("Requests, newest first", table(["Time", "Client", "Request", "Reply"], rows)),
    note,
  );
}
