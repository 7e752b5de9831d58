// All of the page's geometry on the WGS 84 ellipsoid. The phone's own position never leaves it, so
// util/geo.c cannot do this work; a test holds these results to that file's.

export const RADIANS = Math.PI / 180;
const EARTH_RADIUS_M = 6371008.8;
const EQUATOR_RADIUS_M = 6378137;
const ECCENTRICITY_SQUARED = 6.69437999014e-3;

/**
 * @param {Partial<Place> | null | undefined} place
 * @returns {Point | null}
 */
export function pointOf(place) {
  const { latitude = null, longitude = null } = place ?? {};
  return latitude === null || longitude === null ? null : { latitude, longitude };
}

/**
 * The distances from the earth's axis and from the plane of the equator.
 * @param {number} latitude in radians
 */
function inMeridian(latitude) {
  const normalM = EQUATOR_RADIUS_M / Math.sqrt(1 - ECCENTRICITY_SQUARED * Math.sin(latitude) ** 2);
  return [normalM * Math.cos(latitude), normalM * (1 - ECCENTRICITY_SQUARED) * Math.sin(latitude)];
}

/**
 * The chord between two points, seen from the first and bent to the earth's mean radius.
 * @param {Point} from
 * @param {Point} to
 */
export function leg(from, to) {
  const latitude = from.latitude * RADIANS;
  const turn = (to.longitude - from.longitude) * RADIANS;
  const [fromAxisM, fromEquatorM] = inMeridian(latitude);
  const [toAxisM, toEquatorM] = inMeridian(to.latitude * RADIANS);
  const eastM = toAxisM * Math.sin(turn);
  const outM = toAxisM * Math.cos(turn) - fromAxisM;
  const upM = toEquatorM - fromEquatorM;
  const northM = upM * Math.cos(latitude) - outM * Math.sin(latitude);
  const halfChord = Math.hypot(eastM, outM, upM) / (2 * EARTH_RADIUS_M);
  return {
    rangeM: 2 * EARTH_RADIUS_M * Math.asin(Math.min(1, halfChord)),
    bearingDeg: (Math.atan2(eastM, northM) / RADIANS + 360) % 360,
  };
}

/**
 * From one bearing to another, clockwise, -180 to 180.
 * @type {(fromDeg: number, toDeg: number) => number}
 */
export const turnDeg = (fromDeg, toDeg) => ((toDeg - fromDeg + 540) % 360) - 180;

/**
 * From inside an area, its corners are seen all the way round.
 * @param {Point} point
 * @param {Point[]} corners
 */
export function isInside(point, corners) {
  const bearings = corners.map((corner) => leg(point, corner).bearingDeg);
  const turns = bearings.map((degrees, i) => turnDeg(degrees, bearings[(i + 1) % bearings.length]));
  return Math.abs(turns.reduce((sum, turn) => sum + turn, 0)) > 180;
}

/**
 * The point that `leg` gives this range and bearing for. Its longitude may pass 180 degrees.
 * @param {Point} from
 * @param {number} rangeM
 * @param {number} bearingDeg
 * @returns {Point}
 */
export function destination(from, rangeM, bearingDeg) {
  const latitude = from.latitude * RADIANS;
  const [fromAxisM, fromEquatorM] = inMeridian(latitude);
  const levelM = EARTH_RADIUS_M * Math.sin(rangeM / EARTH_RADIUS_M);
  const downM = EARTH_RADIUS_M * (1 - Math.cos(rangeM / EARTH_RADIUS_M));
  const eastM = levelM * Math.sin(bearingDeg * RADIANS);
  const northM = levelM * Math.cos(bearingDeg * RADIANS);
  const outM = fromAxisM - northM * Math.sin(latitude) - downM * Math.cos(latitude);
  const upM = fromEquatorM + northM * Math.cos(latitude) - downM * Math.sin(latitude);
  return {
    latitude: Math.atan2(upM, (1 - ECCENTRICITY_SQUARED) * Math.hypot(outM, eastM)) / RADIANS,
    longitude: from.longitude + Math.atan2(eastM, outM) / RADIANS,
  };
}
