// Acknowledgements on their way to the station. Until it has them, they silence this browser's tabs.
import { post } from "./link.js";
import { Saved } from "./saved.js";

const MOST_KEPT = 1024; // as many beacons as the station keeps

/**
 * Names one alarm, and neither a reactivation nor the same beacon in another run.
 * @type {(run: string, beacon: Beacon) => string}
 */
export const alarmQuery = (run, { hex_id, id, alarm_frame_count }) =>
  `${new URLSearchParams({ run, hex_id, id: `${id}`, frame_count: `${alarm_frame_count}` })}`;

export class Acknowledgements {
  #saved;
  /** @type {Set<string>} those that are on the way or were answered */
  #sent = new Set();

  /** @param {() => void} onChangeElsewhere */
  constructor(onChangeElsewhere) {
    this.#saved = new Saved("acknowledged", /** @type {string[]} */ ([]), onChangeElsewhere);
  }

  get made() {
    return new Set(this.#saved.value);
  }

  /** @param {string[]} queries */
  add(queries) {
    this.#saved.value = [...this.#saved.value, ...queries].slice(-MOST_KEPT);
  }

  /**
   * Call it again and again, until the station says that the beacon is acknowledged.
   * @param {string} query
   */
  async send(query) {
    if (this.#sent.has(query)) return;
    this.#sent.add(query);
    const answer = await post(`acknowledge?${query}`);
    if (!answer || answer.status >= 500) this.#sent.delete(query);
  }
}
