// The page's one copy of the tracker's beacons and clock. Every part draws from it and keeps no
// beacon of its own, so none can show what the tracker no longer holds.

// In this time a raft drifts, or a person walks, some hundreds of metres.
const OLD_S = 15 * 60;
const CATEGORY_ORDER = ["distress", "cancellation", "self-test", "test", "system"];

// performance.now() stops while a phone sleeps.
export const nowS = () => Date.now() / 1000;

/** @param {Beacon} beacon */
export const isNearDistress = ({ category, out_of_range }) => category === "distress" && !out_of_range;

/**
 * One that people must act on now.
 * @param {Beacon} beacon
 */
export const isUrgent = (beacon) => isNearDistress(beacon) && !beacon.isPast;

/**
 * A beacon's self-test has its hex ID, and must not take its place.
 * @param {Beacon} beacon
 */
export const nameOf = ({ hex_id, category }) => (category === "self-test" ? `${hex_id} self-test` : hex_id);

/**
 * The time since its last burst, if the tracker can tell.
 * @param {Beacon} beacon
 * @param {number} clockS
 */
export const ageOf = ({ age_s, silent_since_s }, clockS) => (age_s === null ? null : clockS - silent_since_s);

/**
 * Brings an age that came with the beacon up to the present.
 * @type {(beacon: Beacon, ageS: number | null, clockS: number) => number | null}
 */
export const ageNow = ({ age_s, silent_since_s }, ageS, clockS) =>
  age_s === null || ageS === null ? null : clockS - silent_since_s + ageS - age_s;

/** @param {number | null} ageS of a position, or of the evidence for a location */
export const isOld = (ageS) => (ageS ?? Infinity) > OLD_S;

/**
 * The newest alarm leads. Otherwise beacons keep their places, so that none moves under a thumb.
 * @type {(a: Beacon, b: Beacon) => number}
 */
const precedence = (a, b) =>
  Number(a.out_of_range) - Number(b.out_of_range) ||
  Number(a.isPast) - Number(b.isPast) ||
  CATEGORY_ORDER.indexOf(a.category) - CATEGORY_ORDER.indexOf(b.category) ||
  b.raisedS - a.raisedS ||
  b.id - a.id;

export class Roster {
  /** Names one start of the station. Its numbers for beacons mean nothing in another. */
  run = "";
  forgetAfterS = Infinity;
  /** @type {Map<number, Beacon>} by slot */
  #beacons = new Map();
  /** The station's clock less ours. */
  #leadS = 0;
  #breaks = 0;

  get clockS() {
    return nowS() + this.#leadS;
  }

  /**
   * At a break in the clock the beacons keep their ages, until the station has sent each again.
   * @param {Health} health
   */
  setClock({ clock_s, clock_breaks }) {
    const stepS = clock_s - this.clockS;
    this.#leadS += stepS;
    if (clock_breaks !== this.#breaks) this.#beacons.forEach((beacon) => (beacon.silent_since_s += stepS));
    this.#breaks = clock_breaks;
  }

  /** @param {Station} station */
  begin({ run, forget_after_s }) {
    if (run !== this.run) this.#beacons.clear();
    this.run = run;
    this.forgetAfterS = forget_after_s;
  }

  /**
   * @param {BeaconEvent} event
   * @returns {{beacon: Beacon, before: Beacon | null, isRaised: boolean}} `isRaised`: it is a
   *   distress that is new, reactivated or newly in range
   */
  put(event) {
    if (event.age_s !== null) this.#leadS = event.silent_since_s + event.age_s - nowS();
    const held = this.#beacons.get(event.slot);
    const before = held?.id === event.id ? held : null;
    const raisedS = before?.raisedS ?? event.clock_s - event.heard_for_s;
    const beacon = { ...event, isPast: this.#isPast(event), raisedS };
    const wasUrgent = before && isUrgent(before) && before.alarm_frame_count === event.alarm_frame_count;
    const isRaised = isUrgent(beacon) && !wasUrgent;
    if (isRaised && before) beacon.raisedS = event.clock_s;
    this.#beacons.set(event.slot, beacon);
    return { beacon, before, isRaised };
  }

  /** The gravest first. A beacon is the same object until something about it changes. */
  get beacons() {
    this.#beacons.forEach((beacon, slot) => {
      const isPast = this.#isPast(beacon);
      if (isPast !== beacon.isPast) this.#beacons.set(slot, { ...beacon, isPast });
    });
    return [...this.#beacons.values()].sort(precedence);
  }

  /** @param {BeaconEvent} beacon */
  #isPast({ silent_since_s }) {
    return this.clockS - silent_since_s > this.forgetAfterS;
  }
}
