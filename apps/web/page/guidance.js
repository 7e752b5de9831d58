// The way to a beacon, and no surer than the two positions that it is worked out from.
import * as format from "./format.js";
import { RADIANS, leg, pointOf } from "./geo.js";

// A team on foot can sweep a circle of twice this. Every FGB's fine position, at ±62 m, is within it.
export const SEARCHABLE_M = 200;
// Less does not show in an arrow.
const LEAST_SPREAD_DEG = 5;

/**
 * Null without both positions.
 * @param {Beacon} beacon
 * @param {Here} here
 * @returns {Way | null}
 */
export function wayTo(beacon, here) {
  const target = pointOf(beacon);
  if (!target || !here.point) return null;
  const { rangeM, bearingDeg } = leg(here.point, target);
  const [beaconM, ownM] = [beacon.position_uncertainty_m ?? 0, here.accuracyM ?? 0];
  const doubtM = beaconM + ownM;
  const isLimitedByFix = ownM > beaconM;
  const doubt = `±${format.distance(doubtM)}, limited by ${isLimitedByFix ? "your fix" : "the beacon's position"}`;
  // The last digit of a range is worth a third of its doubt at most.
  const stepM = 10 ** Math.floor(Math.log10(Math.max(1, doubtM / 3)));
  if (rangeM <= doubtM) {
    const range = `< ${format.distance(stepM * Math.ceil((rangeM + doubtM) / stepM))}`;
    return { rangeM, range, doubt, doubtM, isLimitedByFix, bearing: null };
  }
  // The tangents from here to the circle of doubt.
  const spreadDeg = Math.asin(doubtM / rangeM) / RADIANS;
  const isWide = spreadDeg >= LEAST_SPREAD_DEG;
  const text = format.join([format.bearing(bearingDeg), isWide && `±${Math.ceil(spreadDeg)}°`], " ");
  const range = format.distance(stepM * Math.round(rangeM / stepM));
  return { rangeM, range, doubt, doubtM, isLimitedByFix, bearing: { degrees: bearingDeg, text, isWide } };
}

/**
 * Whether its position, if it has one, leaves too much ground to search.
 * @param {Beacon} beacon
 */
export const isUnplaced = ({ latitude, position_uncertainty_m }) =>
  latitude === null || (position_uncertainty_m ?? 0) > SEARCHABLE_M;

export const TOO_CLOSE = {
  words: "Too close to measure",
  remedy: "Lower the gain, fit an attenuator or take the antenna off",
};

/**
 * Why there is no level to follow; null if there is one.
 * @param {Beacon} beacon
 */
export function lackOfLevel(beacon) {
  if ((beacon.history.at(-1)?.antenna_level_dbhz ?? null) !== null) return null;
  return format.relay(beacon) ? "no level by satellite" : "no level from this input";
}
