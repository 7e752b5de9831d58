// The way to a beacon, and no surer than the two positions that it is worked out from.
import * as format from "./format.js";
import { RADIANS, isInside, leg, pointOf } from "./geo.js";

// A team on foot can sweep a circle of twice this. Every FGB's fine position, at ±62 m, is within it.
export const SEARCHABLE_M = 200;
// Less does not show in an arrow.
const LEAST_SPREAD_DEG = 5;

/**
 * The beacon's own position, unless it has none, or a coarse one that is wider than the computed
 * location. An ambiguous location has no place, and so is never the target.
 * @param {Beacon} beacon
 * @returns {Target | null}
 */
export function targetOf(beacon) {
  const { location } = beacon;
  const [own, computed] = [pointOf(beacon), pointOf(location)];
  const [ownM, computedM] = [beacon.position_uncertainty_m ?? 0, location?.uncertainty_m ?? 0];
  if (location && computed && (!own || (isUnplaced(beacon) && ownM > computedM))) {
    const kind = location.method === "levels" ? "computed area" : "computed location";
    return { point: computed, radiusM: computedM, area: location.area, kind };
  }
  return own && { point: own, radiusM: ownM, area: [], kind: "position" };
}

/** @param {Target | null} target */
export const isComputed = (target) => target !== null && target.kind !== "position";

/**
 * Null without both positions.
 * @param {Beacon} beacon
 * @param {Here} here
 * @returns {Way | null}
 */
export function wayTo(beacon, here) {
  const [from, target] = [here.point, targetOf(beacon)];
  if (!target || !from) return null;
  const { rangeM, bearingDeg } = leg(from, target.point);
  const [beaconM, ownM] = [target.radiusM, here.accuracyM ?? 0];
  const doubtM = beaconM + ownM;
  const isLimitedByFix = ownM > beaconM;
  const limit = isLimitedByFix ? "your fix" : isComputed(target) ? `the ${target.kind}` : "the beacon's position";
  const doubt = `±${isComputed(target) ? format.radius(doubtM) : format.distance(doubtM)}, limited by ${limit}`;
  // The last digit of a range is worth a third of its doubt at most.
  const stepM = 10 ** Math.floor(Math.log10(Math.max(1, doubtM / 3)));
  // A long area reaches beyond its circle.
  if (rangeM <= doubtM || isInside(from, target.area)) {
    const furthestM = Math.max(rangeM + doubtM, ...target.area.map((corner) => leg(from, corner).rangeM + ownM));
    const range = `< ${format.distance(stepM * Math.ceil(furthestM / stepM))}`;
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
