// Where the phone has been, and where it was at each burst. The station is told neither, so
// they are saved in the browser.
import { marksOf } from "./bursts.js";
import { leg, pointOf } from "./geo.js";
import { ageOf, nowS } from "./roster.js";
import { Saved } from "./saved.js";
import { POOREST_FIX_M, STALE_AFTER_S } from "./whereabouts.js";

const KEPT_FOR_S = 24 * 3600; // one search, and not the next
const LEAST_STEP_M = 25;
const MOST_STEPS = 3000; // 75 km
const MOST_SPOTS = 2000;
const MOST_FIXES = 7200; // two hours, for bursts that are told late, after a lost connection

/** @typedef {Point & {atS: number}} Visit */

/**
 * @template {Visit} T
 * @param {T[]} visits
 */
const recent = (visits) => visits.filter((visit) => nowS() - visit?.atS < KEPT_FOR_S);

export class Trail {
  #steps = new Saved("steps", /** @type {(Visit & Step)[]} */ ([]));
  #spots = new Saved("spots", /** @type {(Visit & {burst: string})[]} */ ([]));
  /** @type {Visit[]} */
  #fixes = [];
  #roster;

  /** @param {import("./roster.js").Roster} roster */
  constructor(roster) {
    this.#roster = roster;
    this.#steps.value = recent(this.#steps.value);
    this.#spots.value = recent(this.#spots.value);
  }

  /** The same array until it changes. */
  get steps() {
    return this.#steps.value;
  }

  /** @param {GeolocationPosition} position */
  putFix({ coords: { latitude, longitude, accuracy }, timestamp }) {
    if (accuracy > POOREST_FIX_M) return;
    const fix = { latitude, longitude, atS: timestamp / 1000 };
    const isAfterGap = fix.atS - (this.#fixes.at(-1)?.atS ?? -Infinity) > STALE_AFTER_S;
    if (this.#fixes.push(fix) > MOST_FIXES) this.#fixes.shift();
    const last = this.steps.at(-1);
    if (last && leg(last, fix).rangeM < LEAST_STEP_M) return;
    this.#steps.value = [...this.steps, { ...fix, starts_segment: isAfterGap }].slice(-MOST_STEPS);
  }

  /**
   * Notes where the phone was at each burst that is news, if the station had no fix.
   * @param {Beacon} beacon
   * @param {Beacon | null} before
   */
  putBeacon(beacon, before) {
    const ageS = ageOf(beacon, this.#roster.clockS);
    if (ageS === null || this.#fixes.length === 0) return;
    const known = new Set(before && marksOf(before).map(({ clockS }) => clockS));
    const spots = this.#located(beacon).flatMap(({ burst, clockS, point }) => {
      const fix = !point && !known.has(clockS) && this.#fixAt(nowS() - ageS - (beacon.clock_s - clockS));
      return fix ? { ...fix, burst } : [];
    });
    if (spots.length > 0) this.#spots.value = [...this.#spots.value, ...spots].slice(-MOST_SPOTS);
  }

  /**
   * A burst is marked where the station was. Without a fix of its own, that is where the phone was.
   * @param {Beacon} beacon
   */
  marksOf(beacon) {
    return this.#located(beacon).flatMap(({ point, ...mark }) => (point ? { ...mark, point } : []));
  }

  /** @param {Beacon} beacon */
  #located(beacon) {
    const spots = new Map(this.#spots.value.map((spot) => [spot.burst, spot]));
    return marksOf(beacon).map((mark) => {
      const burst = `${beacon.hex_id} ${beacon.first_heard ?? this.#roster.run} ${mark.clockS}`;
      return { ...mark, burst, point: pointOf(mark.station) ?? pointOf(spots.get(burst)) };
    });
  }

  /** @param {number} atS */
  #fixAt(atS) {
    /** @param {Visit} fix */
    const gapS = (fix) => Math.abs(fix.atS - atS);
    return this.#fixes.filter((fix) => gapS(fix) <= STALE_AFTER_S).sort((a, b) => gapS(a) - gapS(b)).at(0);
  }
}
