// Computed locations on the map, and the bearings behind them. They have a colour of their own and
// no solid dot, so that none is taken for a position that a beacon sent.
import { nameTag } from "./beacon_layer.js";
import { element } from "./dom.js";
import * as format from "./format.js";
import { destination, leg, pointOf } from "./geo.js";
import { onRing } from "./grid.js";
import { isComputed, targetOf } from "./guidance.js";
import { likelihood, locationAgeS } from "./location.js";
import { ageNow, isOld } from "./roster.js";

const CIRCLE_CORNERS = 72;
const LEAST_RAY_M = 50e3; // about as far as a beacon is heard on the ground
const RAY_POINTS = 16;
const SYMBOL_PX = 20;

/** @typedef {(point: Point) => L.LatLng} Placer */

/**
 * Somewhere that a beacon may be.
 * @typedef {object} Region
 * @property {Point} point
 * @property {number} radiusM
 * @property {Point[]} area if it has corners, it stands for the circle
 * @property {"estimate" | "candidate" | null} symbol an area from levels has no middle to mark
 * @property {string} text
 */

/**
 * @param {ComputedLocation | null} location
 * @returns {Region[]}
 */
function regionsOf(location) {
  if (!location) return [];
  const { method, area, candidates } = location;
  const [point, radiusM] = [pointOf(location), location.uncertainty_m ?? 0];
  /** @type {Region[]} */
  const possible = candidates.map((candidate) => ({
    point: candidate,
    radiusM: candidate.uncertainty_m,
    area: [],
    symbol: "candidate",
    text: `Computed possibility\n${likelihood(candidate)}`,
  }));
  if (!point) return possible;
  const [symbol, text] =
    method === "levels" ? [null, "Computed area"] : [/** @type {const} */ ("estimate"), `Computed ±${format.radius(radiusM)}`];
  return [{ point, radiusM, area, symbol, text }, ...possible];
}

/** @type {(region: Region, corners: number) => Point[]} */
const outline = ({ point, radiusM, area }, corners) =>
  area.length > 2 ? area : Array.from({ length: corners }, (_, i) => destination(point, radiusM, (360 * i) / corners));

/** @param {TakenBearing} bearing */
const originOf = ({ from_latitude: latitude, from_longitude: longitude }) => ({ latitude, longitude });

/**
 * What must be in view to see a beacon's location whole, and where its bearings were taken.
 * @param {Beacon} beacon
 */
export const extentOf = ({ location, bearings }) => [
  ...regionsOf(location).flatMap((region) => outline(region, 4)),
  ...bearings.map(originOf),
];

/**
 * What is to be drawn. Only an old age is in it, so that it does not change each second.
 * @param {Beacon[]} beacons the gravest first
 * @param {number} clockS
 * @param {{mostNames: number, hasIds: boolean}} labels the rest show theirs on a tap
 */
export function sketchLocations(beacons, clockS, { mostNames, hasIds }) {
  /** @param {number | null} ageS */
  const oldAge = (ageS) => isOld(ageS) && format.old(ageS);
  const located = beacons.filter(({ location }) => location);
  const regions = located.flatMap((beacon, rank) => {
    const [disagrees, age] = [beacon.location?.agrees_with_position === false, oldAge(locationAgeS(beacon, clockS))];
    const notes = format.join([disagrees && "DISAGREES", beacon.location?.moving && "MOVING", age]);
    return regionsOf(beacon.location).map((region) => ({
      ...region,
      text: format.join([region.text, notes, hasIds && format.hexId(beacon.hex_id_15)], "\n"),
      // A position has its name above it, so this one goes under, unless the position lies there.
      isNamedAbove: disagrees && region.point.latitude > (beacon.latitude ?? 90),
      isNamed: rank === 0 || located.length <= mostNames,
      // Shade around a better position would only dim the map.
      isShaded: region.symbol !== "candidate" && (disagrees || isComputed(targetOf(beacon))),
      hasWarning: disagrees || Boolean(age),
    }));
  });
  const rays = beacons.flatMap((beacon) =>
    beacon.bearings.map((bearing) => {
      const [from, age] = [originOf(bearing), oldAge(ageNow(beacon, bearing.age_s, clockS))];
      const reachesM = regionsOf(beacon.location).map(({ point, radiusM }) => leg(from, point).rangeM + radiusM);
      const text = format.join([`Bearing ${format.bearing(bearing.bearing_deg)} ±${bearing.sigma_deg}°`, age], "\n");
      return { from, degrees: bearing.bearing_deg, lengthM: Math.max(LEAST_RAY_M, ...reachesM), text, isOld: Boolean(age) };
    }),
  );
  return { regions, rays };
}

/**
 * A bearing is a curve on this map.
 * @type {(from: L.LatLng, degrees: number, lengthM: number) => L.Where[]}
 */
const ray = (from, degrees, lengthM) =>
  Array.from({ length: RAY_POINTS + 1 }, (_, i) => onRing(from, (lengthM * i) / RAY_POINTS, degrees));

/**
 * @param {L.LayerGroup} layer
 * @param {ReturnType<typeof sketchLocations>["regions"][number]} region
 * @param {Placer} place
 */
function drawRegion(layer, region, place) {
  const { point, symbol, text, isNamed, isNamedAbove, isShaded, hasWarning } = region;
  const corners = outline(region, CIRCLE_CORNERS).map(place);
  const look = { dashArray: symbol === "candidate" ? "2 6" : "8 6", fillOpacity: isShaded ? 0.12 : 0 };
  const style = { ...look, className: "computed region", weight: 2, smoothFactor: 0.2, interactive: !isNamed && !symbol };
  const shape = L.polygon(corners, style).addTo(layer);
  const [label, tag] = nameTag(text, hasWarning ? "computed warning" : "computed", isNamed);
  const options = isNamed ? { ...tag, pane: "shadowPane" } : tag; // under the team, the levels and any distress
  if (symbol) {
    const html = element("span", symbol === "candidate" ? "?" : "");
    const icon = L.divIcon({ html, className: symbol, iconSize: [SYMBOL_PX, SYMBOL_PX] });
    const below = { ...options, direction: "bottom", offset: [0, SYMBOL_PX / 3] };
    L.marker(place(point), { icon, keyboard: false }).bindTooltip(label, isNamedAbove ? options : below).addTo(layer);
  } else if (isNamed) {
    // On the rim, since a label in the middle would serve as a pin.
    const top = corners.reduce((a, b) => (b.lat > a.lat ? b : a));
    layer.addLayer(L.tooltip({ ...options, direction: "center", offset: [0, 0] }).setLatLng(top).setContent(label));
  } else {
    shape.bindTooltip(label, { ...options, sticky: true });
  }
}

/**
 * @param {L.LayerGroup} layer
 * @param {ReturnType<typeof sketchLocations>} sketch
 * @param {Placer} place
 */
export function drawLocations(layer, { regions, rays }, place) {
  layer.clearLayers();
  regions.forEach((region) => drawRegion(layer, region, place));
  for (const { from, degrees, lengthM, text, isOld } of rays) {
    const style = { className: format.join(["computed ray", isOld && "old"], " "), weight: 2, interactive: false };
    L.polyline(ray(place(from), degrees, lengthM), style).addTo(layer);
    L.circleMarker(place(from), { className: "computed", radius: 4, weight: 2, fillOpacity: 0 })
      .bindTooltip(...nameTag(text, "computed", false))
      .addTo(layer);
  }
}

/**
 * @param {L.LayerGroup} layer
 * @param {Aim | null} aim
 * @param {Placer} place
 */
export function drawAim(layer, aim, place) {
  layer.clearLayers();
  if (!aim) return;
  const style = { pane: "distress", className: "aim", weight: 4, dashArray: "10 8", interactive: false };
  L.polyline(ray(place(aim.from), aim.degrees, LEAST_RAY_M), style).addTo(layer);
}
