// The simulator's public API and event stream, which are all that the panel uses.
import { setText } from "./dom.js";

const token = new URLSearchParams(location.search).get("token");
const PATIENCE_MS = 5000;
/** A file takes longer to read, and a plant to build. */
const PATIENCE_WITH_A_BODY_MS = 30000;
const RETRY_MS = 1000;

export class Refusal extends Error {
  /**
   * @param {number} status
   * @param {string} message
   */
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

/**
 * @param {string} method
 * @param {string} path below /api/v1
 * @param {object} [body]
 * @returns {Promise<any>}
 */
export async function call(method, path, body) {
  const response = await fetch(`/api/v1${path}`, {
    method,
    headers: token ? { Authorization: `Bearer ${token}` } : {},
    body: body instanceof Blob ? body : body && JSON.stringify(body),
    signal: AbortSignal.timeout(body ? PATIENCE_WITH_A_BODY_MS : PATIENCE_MS),
  });
  const answer = response.status === 204 ? {} : await response.json();
  if (!response.ok) throw new Refusal(response.status, answer.error);
  return answer;
}

/**
 * @param {string} id
 * @param {string} text empty to hide it
 */
function announce(id, text) {
  const banner = /** @type {HTMLElement} */ (document.getElementById(id));
  setText(banner, text);
  banner.hidden = !text;
}

let complaintTimer = 0;

/** @param {string} text empty to hide the last one */
export function complain(text) {
  clearTimeout(complaintTimer);
  announce("complaint", text);
  complaintTimer = setTimeout(() => announce("complaint", ""), 12000);
}

/** @param {unknown} error from a call */
export function reasonOf(error) {
  return error instanceof Refusal ? error.message : "The simulator did not answer.";
}

/**
 * @param {Record<string, string>} query
 * @param {Record<string, (event: any) => void>} handlers by type of event
 */
export function openEvents(query, handlers) {
  const events = new EventSource(`/api/v1/events?${new URLSearchParams({ ...query, ...(token && { token }) })}`);
  for (const [type, handle] of Object.entries(handlers))
    events.addEventListener(type, (event) => handle(JSON.parse(event.data)));
  return events;
}

/**
 * A call for the user, who is shown what is wrong with it.
 * @param {string} method
 * @param {string} path
 * @param {object} [body]
 */
export async function command(method, path, body) {
  try {
    const answer = await call(method, path, body);
    complain("");
    return answer;
  } catch (error) {
    complain(reasonOf(error));
    return undefined;
  }
}

/** @param {unknown} [error] nothing when the simulator is there */
export function showConnection(error) {
  const why = error instanceof Refusal ? `The simulator refuses: ${error.message}.` : "Lost the simulator.";
  announce("lost", error ? `${why} What you see is old. Trying again…` : "");
  /** @type {HTMLElement} */ (document.getElementById("view")).inert = Boolean(error);
}

/** @param {number} milliseconds */
export function pause(milliseconds) {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}

/**
 * Keeps a view fed until `stop` fires, through any number of lost connections. A hidden tab lets go of its stream,
 * because a browser has only six connections to one server.
 * @param {AbortSignal} stop
 * @param {() => Record<string, string>} query of the event stream, which is opened anew when this changes
 * @param {Record<string, (event: any) => void>} handlers by type of event
 * @param {(fresh: boolean) => Promise<void>} refresh `fresh` after events may have been missed
 * @param {() => number} periodMs between two refreshes
 */
export async function follow(stop, query, handlers, refresh, periodMs) {
  while (!stop.aborted) {
    const asked = JSON.stringify(query());
    const isCurrent = () => asked === JSON.stringify(query());
    const events = openEvents(query(), handlers);
    const close = () => events.close();
    stop.addEventListener("abort", close);
    try {
      await Promise.race([new Promise((settle) => (events.onopen = events.onerror = settle)), pause(PATIENCE_MS)]);
      for (let fresh = true, due = 0; !stop.aborted && isCurrent() && (fresh || !document.hidden); fresh = false) {
        if (performance.now() >= due) {
          await refresh(fresh);
          due = performance.now() + periodMs();
        }
        if (stop.aborted) break;
        if (events.readyState !== EventSource.OPEN) throw new Error("the event stream has ended");
        showConnection();
        await pause(Math.min(periodMs(), 250));
      }
    } catch (error) {
      if (!stop.aborted) showConnection(error);
    }
    close();
    stop.removeEventListener("abort", close);
    if (!isCurrent()) continue;
    do await pause(document.hidden ? 250 : RETRY_MS);
    while (document.hidden && !stop.aborted);
  }
}
