// The alarm for a new distress. It goes on until someone acknowledges it, on any page.
import { find, setText } from "./dom.js";
import * as format from "./format.js";
import { Switch, recall, remember } from "./saved.js";

const CONFIRMING_HZ = 880;
const VIBRATION_MS = 400;
const MOST_REMEMBERED = 1024; // as many beacons as the receiver keeps

/**
 * A beacon that was forgotten and returns is a new distress.
 * @param {Beacon} beacon
 */
const activation = (beacon) => `${beacon.hex_id}@${beacon.first_heard ?? beacon.id}`;

/**
 * If it fails, it is sent again with the beacon's next news, or when the receiver is back.
 * @param {Beacon} beacon
 */
function acknowledge(beacon) {
  const query = `hex_id=${encodeURIComponent(beacon.hex_id)}&id=${beacon.id}&frame_count=${beacon.frame_count}`;
  fetch(`api/acknowledge?${query}`, { method: "POST", headers: { "X-Rx406": "1" } }).catch(() => {});
}

export class Alarm {
  /** @type {Map<string, Beacon>} by activation; it outlasts a reconnection */
  #waiting = new Map();
  /** Acknowledged here, and not yet known to the receiver. */
  #unsent = new Set(recall("acknowledged", "").split(" "));
  #speaker;
  #sound;

  /** @param {import("./speaker.js").Speaker} speaker */
  constructor(speaker) {
    this.#speaker = speaker;
    this.#sound = new Switch(find("#sound"), (isOn) => {
      if (isOn) speaker.play([CONFIRMING_HZ]);
      this.#show();
    });
    find("#acknowledge").addEventListener("click", () => {
      this.#waiting.forEach((_, key) => this.#unsent.add(key));
      this.#save();
      [...this.#waiting.values()].forEach((beacon) => this.put(beacon));
    });
    this.#show();
  }

  get isArmed() {
    return this.#sound.isOn;
  }

  /** @param {Beacon} beacon */
  put(beacon) {
    const key = activation(beacon);
    this.#waiting.delete(key);
    if (beacon.category !== "distress" || beacon.acknowledged) {
      if (this.#unsent.delete(key)) this.#save();
    } else if (this.#unsent.has(key)) {
      acknowledge(beacon);
    } else if (!beacon.out_of_range) {
      this.#waiting.set(key, beacon);
    }
    this.#show();
  }

  vibrate() {
    const isAllowed = navigator.userActivation?.hasBeenActive ?? true;
    if (this.isArmed && this.#waiting.size > 0 && isAllowed) navigator.vibrate?.(VIBRATION_MS);
  }

  #save() {
    remember("acknowledged", [...this.#unsent].slice(-MOST_REMEMBERED).join(" "));
  }

  #show() {
    const waiting = [...this.#waiting.values()];
    const who =
      waiting.length === 1 ? format.hexId(waiting[0].hex_id) : format.count(waiting.length, "beacon");
    find("#alarm").hidden = waiting.length === 0;
    setText(find("#alarm-who"), who);
    setText(find("#sound"), this.isArmed ? "Sound on" : "Sound off");
    this.#speaker.setSiren(this.isArmed && waiting.length > 0);
  }
}
