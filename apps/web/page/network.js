// A hub's stations: the page's one copy of them, and their list.
import { element, find, setText } from "./dom.js";
import * as format from "./format.js";

const MOST_ROWS = 100; // a phone would labour over more, and those in trouble come first

/** @type {Record<string, string>} */
const TROUBLE_WORDS = { station: "DOWN", radio: "DEAF", clock: "CLOCK OFF", records: "BAD RECORDS" };

/** @param {Peer} peer */
export const condition = ({ state, troubles }) =>
  troubles.length > 0 ? TROUBLE_WORDS[troubles[0].component] : state === "ok" ? "listening" : "health unknown";

/** @param {Peer} peer */
function details(peer) {
  return format.join([
    ...peer.troubles.map(({ error }) => error),
    peer.noise_floor_dbfs_hz !== null && `noise ${format.quantity(peer.noise_floor_dbfs_hz, 1, "dBFS/Hz")}`,
    peer.uptime_s !== null && peer.troubles.length === 0 && `up ${format.duration(peer.uptime_s)}`,
    format.count(peer.receptions, "reception"),
    peer.refused_records > 0 && `${peer.refused_records} refused`,
    peer.limited_records > 0 && `${peer.limited_records} limited`,
    peer.troubles.length > 0 && peer.last_record !== null && `last record ${format.time(peer.last_record)}`,
  ]);
}

export class Network {
  /** @type {Map<string, Peer>} */
  #peers = new Map();
  #isDrawn = false;

  clear() {
    this.#peers.clear();
    this.#isDrawn = false;
  }

  /** @param {Peer} peer */
  put(peer) {
    if (peer.state === "retired") this.#peers.delete(peer.name);
    else this.#peers.set(peer.name, peer);
    this.#isDrawn = false;
  }

  /** Those in trouble first. */
  get peers() {
    const isSound = (/** @type {Peer} */ peer) => Number(peer.troubles.length === 0);
    return [...this.#peers.values()].sort((a, b) => isSound(a) - isSound(b) || (a.name < b.name ? -1 : 1));
  }

  show() {
    if (this.#isDrawn) return;
    this.#isDrawn = true;
    const { peers } = this;
    const troubled = peers.filter(({ troubles }) => troubles.length > 0).length;
    const cut = peers.length > MOST_ROWS && `${MOST_ROWS} shown`;
    const summary = [`${peers.length}`, troubled > 0 && `${troubled} in trouble`, cut];
    setText(find("#peer-count"), peers.length > 0 ? format.join(summary) : "none has spoken yet");
    find("#peers").replaceChildren(
      ...peers.slice(0, MOST_ROWS).flatMap((peer) => [
        element("dt", peer.name),
        Object.assign(element("dd", `${condition(peer)} · ${details(peer)}`), { className: peer.state }),
      ]),
    );
  }
}
