// The station's event stream, opened again whenever it fails, and the way to send to it.
import { nowS } from "./roster.js";

// An event comes every second, and a Wi-Fi link that has died reports no error.
const LOST_AFTER_S = 5;
const ANSWER_WITHIN_S = 10;

/**
 * Asks the station to change something. Null if it does not answer.
 * @param {string} route with its query
 */
export function post(route) {
  const patience = new AbortController();
  setTimeout(() => patience.abort(), 1000 * ANSWER_WITHIN_S);
  return fetch(`api/${route}`, { method: "POST", headers: { "X-Rx406": "1" }, signal: patience.signal }).catch(() => null);
}

export class Link {
  #heardAtS = nowS();
  #triedAtS = 0;
  #hasFailed = false;
  /** @type {EventSource | null} */
  #stream = null;
  #onEvent;
  #onLoss;

  /**
   * @param {(event: ReceiverEvent) => void} onEvent
   * @param {() => void} onLoss
   */
  constructor(onEvent, onLoss) {
    this.#onEvent = onEvent;
    this.#onLoss = onLoss;
    this.#connect();
  }

  get silentS() {
    return nowS() - this.#heardAtS;
  }

  get isUp() {
    return !this.#hasFailed && this.silentS <= LOST_AFTER_S;
  }

  /** Call it every second. EventSource gives up for good after some failures, so it is not left to. */
  mend() {
    const isClosed = this.#stream?.readyState === EventSource.CLOSED;
    if (!this.isUp && (isClosed || nowS() - this.#triedAtS > LOST_AFTER_S)) this.#connect();
  }

  #connect() {
    this.#stream?.close();
    this.#triedAtS = nowS();
    const stream = (this.#stream = new EventSource("api/events"));
    stream.onmessage = ({ data }) => {
      this.#heardAtS = nowS();
      this.#hasFailed = false;
      this.#onEvent(JSON.parse(data));
    };
    stream.onerror = () => {
      stream.close();
      this.#hasFailed = true;
      this.#onLoss();
    };
  }
}
