// A computed location in words. Each form says that it is computed, so that none passes for the
// beacon's own position when it is copied or read out.
import * as format from "./format.js";
import { pointOf } from "./geo.js";
import { ageNow } from "./roster.js";

const METHODS = {
  satellite: "by satellite",
  levels: "from levels alone",
  bearings: "from bearings",
  combined: "by satellite and on the ground",
};

/** @type {(beacon: Beacon, clockS: number) => number | null} */
export const locationAgeS = (beacon, clockS) => ageNow(beacon, beacon.location_age_s, clockS);

/** @param {ComputedLocation} location */
export const isDoubtful = ({ agrees_with_position, evidence }) => agrees_with_position === false || evidence.stale_orbits;

/** @param {Beacon} beacon */
export const locationNotations = ({ location, location_place_text, location_mgrs }) =>
  format.notations(pointOf(location), location_place_text, location_mgrs);

/** @param {Candidate} candidate */
export const likelihood = ({ probability }) => `${Math.floor(100 * probability)} % likely`;

/** @param {Candidate} candidate */
const possibility = (candidate) =>
  `Perhaps ${format.degrees(candidate)}, within ${format.radius(candidate.uncertainty_m)}, ${likelihood(candidate)}`;

/** @param {ComputedLocation} location */
const placeLabel = ({ method }) => (method === "levels" ? "Computed area around" : "Computed");

/**
 * Its place if it has one, and then the possibilities.
 * @param {ComputedLocation} location
 */
export function placeLines(location) {
  const point = pointOf(location);
  const place = point && `${placeLabel(location)} ${format.degrees(point)} ±${format.radius(location.uncertainty_m ?? 0)}`;
  return [...(place ? [place] : []), ...location.candidates.map(possibility)];
}

/**
 * The same, with the place in each notation.
 * @param {Beacon} beacon
 * @param {ComputedLocation} location
 */
export const placeTexts = (beacon, location) => [
  ...locationNotations(beacon).map((text) => `${placeLabel(location)} ${text}`),
  ...location.candidates.map(possibility),
];

/** @type {(located: Located, when: string | null) => string} */
export const evidenceText = ({ location_evidence_text }, when) =>
  format.join([format.join(["Evidence", when], ", "), location_evidence_text], ": ");

/**
 * Oldest first.
 * @param {Beacon} beacon
 * @param {number} clockS
 */
export const bearingTexts = (beacon, clockS) =>
  beacon.bearings.map(({ bearing_deg, sigma_deg, from_latitude: latitude, from_longitude: longitude, age_s }) => {
    const [from, age] = [format.degrees({ latitude, longitude }), format.old(ageNow(beacon, age_s, clockS))];
    return `${format.bearing(bearing_deg)} ±${sigma_deg}° from ${from}, ${age}`;
  });

/**
 * One line for the chase view, or null.
 * @param {ComputedLocation} location
 * @param {boolean} isTarget
 */
export function brief(location, isTarget) {
  const { method, candidates, agrees_with_position: agrees } = location;
  const orbits = location.evidence.stale_orbits && "OLD orbits";
  if (!pointOf(location)) {
    const count = candidates.length;
    const fit = count > 1 ? `${count} places fit` : count > 0 ? "one place fits, unchecked" : "no place fits";
    return format.join([`No computed location: ${fit}`, orbits]);
  }
  const apart = format.distance(location.distance_from_position_m ?? 0);
  const check = agrees !== null && (agrees ? "agrees with the position" : `DISAGREES with the position by ${apart}`);
  // A wide area around a position that is known tells the team nothing.
  if (!isTarget && agrees && method === "levels") return null;
  if (!isTarget) return format.join([`Computed location ${check}`, orbits]);
  return format.join([`COMPUTED ${method === "levels" ? "area " : ""}${METHODS[method]}`, check, orbits]);
}
