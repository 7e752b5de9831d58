// The bar and the siren of a distress. They go on in every view until someone acknowledges it.
import { Acknowledgements, alarmQuery } from "./acknowledgements.js";
import { find, setText } from "./dom.js";
import * as format from "./format.js";
import { ageOf, isNearDistress, isUrgent, nowS } from "./roster.js";
import { Switch } from "./saved.js";

const CONFIRMING_HZ = 880;
const VIBRATION_MS = 400;
const DOUBLE_TAP = { withinMs: 800, withinPx: 48 };

/**
 * A distress that nobody has acknowledged.
 * @typedef {object} Call
 * @property {Beacon} beacon
 * @property {string} query
 * @property {boolean} isPast
 * @property {number} [lostAtS] when the station restarted, if it no longer has the beacon
 */

/**
 * The button goes at the first tap, and a second would land on whatever takes its place.
 * @param {MouseEvent} first
 */
function ignoreSecondTap(first) {
  /** @param {MouseEvent} tap */
  const ignore = (tap) => {
    const apartPx = Math.hypot(tap.clientX - first.clientX, tap.clientY - first.clientY);
    if (apartPx > DOUBLE_TAP.withinPx) return;
    tap.preventDefault();
    tap.stopPropagation();
  };
  addEventListener("click", ignore, { capture: true });
  setTimeout(() => removeEventListener("click", ignore, { capture: true }), DOUBLE_TAP.withinMs);
}

/**
 * @param {Call[]} calls
 * @param {number} clockS
 */
function headline([{ beacon, isPast, lostAtS }, ...others], clockS) {
  const when = lostAtS !== undefined ? "before restart" : isPast && format.ago(ageOf(beacon, clockS));
  const more = others.length > 0 && `+${others.length} more`;
  return format.join([when ? `DISTRESS ${when}` : "NEW DISTRESS", more], " ");
}

export class Alarm {
  /** @type {Call[]} the gravest first */
  #calls = [];
  /** @type {Call[]} those that the bar stands for */
  #shown = [];
  /** @type {Beacon | undefined} the one that a tap on the bar opens */
  #named;
  #acknowledgements;
  #roster;
  #speaker;
  #sound;

  /**
   * @param {import("./roster.js").Roster} roster
   * @param {import("./speaker.js").Speaker} speaker
   * @param {{reveal(beacon: Beacon): void, redraw(): void}} actions
   */
  constructor(roster, speaker, { reveal, redraw }) {
    this.#roster = roster;
    this.#speaker = speaker;
    this.#acknowledgements = new Acknowledgements(redraw);
    this.#sound = new Switch(find("#sound"), redraw);
    find("#sound").addEventListener("click", () => this.isArmed && speaker.play([CONFIRMING_HZ]));
    find("#acknowledge").addEventListener("click", (tap) => {
      this.#acknowledgements.add(this.#shown.map(({ query }) => query));
      ignoreSecondTap(tap);
      redraw();
    });
    for (const bar of [find("#alarm-text"), find("#distress")]) {
      bar.addEventListener("click", () => this.#named && reveal(this.#named));
    }
  }

  get isArmed() {
    return this.#sound.isOn;
  }

  get #isRinging() {
    return this.isArmed && this.#calls.some(({ isPast }) => !isPast);
  }

  vibrate() {
    const isAllowed = navigator.userActivation?.hasBeenActive ?? true;
    if (this.#isRinging && isAllowed) navigator.vibrate?.(VIBRATION_MS);
  }

  /**
   * @param {Beacon[]} beacons
   * @param {Beacon | null} chased
   * @param {boolean} isConnected
   */
  show(beacons, chased, isConnected) {
    const made = this.#acknowledgements.made;
    const calls = [...this.#callsOf(beacons), ...this.#lostCalls(beacons)];
    this.#calls = calls.filter(({ query }) => !made.has(query));
    for (const { query, lostAtS } of calls) {
      if (isConnected && made.has(query) && lostAtS === undefined) this.#acknowledgements.send(query);
    }
    this.#showBar(beacons.filter(isUrgent), chased);
    setText(find("#sound"), this.isArmed ? "Sound on" : "Sound off");
    this.#speaker.setSiren(this.#isRinging);
  }

  /**
   * @param {Beacon[]} beacons
   * @returns {Call[]}
   */
  #callsOf(beacons) {
    return beacons
      .filter((beacon) => isNearDistress(beacon) && !beacon.acknowledged)
      .map((beacon) => ({ beacon, query: alarmQuery(this.#roster.run, beacon), isPast: beacon.isPast }));
  }

  /**
   * A restart that loses a distress must not end its alarm.
   * @param {Beacon[]} beacons
   * @returns {Call[]}
   */
  #lostCalls(beacons) {
    const known = new Set(
      beacons.flatMap(({ category, hex_id }) => (["distress", "cancellation"].includes(category) ? hex_id : [])),
    );
    return this.#calls
      .filter(({ beacon, query }) => !known.has(beacon.hex_id) && query !== alarmQuery(this.#roster.run, beacon))
      .map(({ lostAtS = nowS(), isPast, ...call }) => ({
        ...call,
        lostAtS,
        isPast: isPast || nowS() - lostAtS > this.#roster.forgetAfterS,
      }));
  }

  /**
   * One bar has the gravest of: a new distress, those that go on, and a past one that nobody saw.
   * @param {Beacon[]} urgent
   * @param {Beacon | null} chased
   */
  #showBar(urgent, chased) {
    const ringing = this.#calls.filter(({ isPast }) => !isPast);
    const others = urgent.filter((beacon) => beacon !== chased);
    this.#shown = ringing.length > 0 || others.length > 0 ? ringing : this.#calls;
    const first = this.#shown.at(0);
    this.#named = first?.beacon ?? others[0];
    const news = first && headline(this.#shown, this.#roster.clockS);
    find("#alarm").hidden = !first;
    find("#alarm").classList.toggle("past", first?.isPast ?? false);
    setText(find("#alarm-what"), news ?? null);
    setText(find("#alarm-who"), first ? format.hexId(first.beacon.hex_id) : null);

    /** @type {(count: number, noun: string) => string | null} */
    const tally = (count, noun) => (count > 0 ? `DISTRESS: ${format.count(count, noun)}` : null);
    setText(find("#distress"), first ? null : tally(others.length, chased ? "other beacon" : "beacon"));
    document.title = format.join([ringing.length > 0 ? news : tally(urgent.length, "beacon"), "rx406"]);
  }
}
