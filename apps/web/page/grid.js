// What makes a map readable with no tiles: a graticule, and range rings around the station.
import { element } from "./dom.js";
import * as format from "./format.js";
import { destination, leg, RADIANS } from "./geo.js";

const STEPS_ARCMIN = [
  0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 30, 60, 120, 300, 600, 1200, 1800, 3600,
];
const LEAST_SPACING_PX = 110;
const RINGS = 5;
const RING_POINTS = 120;
const LARGEST_RING_M = 3e6;

/**
 * @param {number} arcmin
 * @param {string} positive
 * @param {string} negative
 */
function angleText(arcmin, positive, negative) {
  const size = Math.round(Math.abs(arcmin) * 100) / 100;
  const minutes = Number((size % 60).toFixed(2));
  const side = arcmin < 0 ? negative : positive;
  return `${Math.floor(size / 60)}°${minutes ? `${minutes}′` : ""}${side}`;
}

/**
 * @param {number} lowDeg
 * @param {number} highDeg
 * @param {number} stepArcmin
 */
function multiples(lowDeg, highDeg, stepArcmin) {
  const first = Math.ceil((lowDeg * 60) / stepArcmin);
  const count = Math.floor((highDeg * 60) / stepArcmin) - first + 1;
  return Array.from({ length: count }, (_, i) => (first + i) * stepArcmin);
}

/**
 * @param {L.LayerGroup} layer
 * @param {L.Where} place
 * @param {string} text
 * @param {string} direction
 */
function label(layer, place, text, direction) {
  const options = { permanent: true, direction, className: "label", pane: "shadowPane" };
  layer.addLayer(L.tooltip(options).setLatLng(place).setContent(element("span", text)));
}

/**
 * @param {L.LayerGroup} layer
 * @param {L.Where[]} places
 * @param {L.Options} style
 */
function line(layer, places, style) {
  L.polyline(places, { className: "grid", weight: 1, interactive: false, ...style }).addTo(layer);
}

/**
 * @param {L.Map} map
 * @param {L.LayerGroup} layer
 */
function drawGraticule(map, layer) {
  const view = map.getBounds();
  const [west, east] = [view.getWest(), view.getEast()];
  const [south, north] = [view.getSouth(), view.getNorth()];
  /** @type {(spanDeg: number, pixels: number) => number} */
  const stepFor = (spanDeg, pixels) =>
    STEPS_ARCMIN.find((step) => (step / 60 / spanDeg) * pixels >= LEAST_SPACING_PX) ??
    STEPS_ARCMIN[STEPS_ARCMIN.length - 1];

  for (const arcmin of multiples(south, north, stepFor(north - south, 1.5 * map.getSize().y))) {
    line(layer, [[arcmin / 60, west], [arcmin / 60, east]], { opacity: 0.3 });
    label(layer, [arcmin / 60, east], angleText(arcmin, "N", "S"), "left");
  }
  for (const arcmin of multiples(west, east, stepFor(east - west, map.getSize().x))) {
    line(layer, [[south, arcmin / 60], [north, arcmin / 60]], { opacity: 0.3 });
    const wrapped = L.Util.wrapNum(arcmin, [-10800, 10800], true);
    label(layer, [north, arcmin / 60], angleText(wrapped, "E", "W"), "bottom");
  }
}

/** @param {L.LatLng} place */
export const pointAt = ({ lat, lng }) => ({ latitude: lat, longitude: lng });

/**
 * Leaflet's own circles are round on the screen, and so wrong at long ranges.
 * @param {L.LatLng} from
 * @param {number} metres
 * @param {number} bearingDeg
 */
export function onRing(from, metres, bearingDeg) {
  const { latitude, longitude } = destination(pointAt(from), metres, bearingDeg);
  return [latitude, longitude];
}

/**
 * @param {L.Map} map
 * @param {L.LayerGroup} layer
 * @param {L.LatLng} station
 */
function drawRings(map, layer, station) {
  const view = map.getBounds();
  const leastM = leg(pointAt(view.getNorthWest()), pointAt(view.getSouthWest())).rangeM / RINGS;
  if (!(leastM > 0)) return;
  const decade = 10 ** Math.floor(Math.log10(leastM));
  const stepM = decade * ([1, 2, 5].find((factor) => decade * factor >= leastM) ?? 10);
  // The rings that cross the view, even when the station is outside it.
  const middle = Math.round(leg(pointAt(station), pointAt(map.getCenter())).rangeM / stepM);
  const toward = map.project(map.getCenter()).subtract(map.project(station));
  const labelDeg = middle === 0 ? 135 : Math.atan2(toward.x, -toward.y) / RADIANS;
  for (let ring = Math.max(1, middle - RINGS); ring <= middle + RINGS; ring++) {
    const metres = ring * stepM;
    // Far from the station, so many points no longer make a true arc.
    if (metres > LARGEST_RING_M || ring > RING_POINTS) break;
    const places = Array.from({ length: 4 * RING_POINTS + 1 }, (_, i) =>
      onRing(station, metres, (90 * i) / RING_POINTS),
    );
    line(layer, places, { className: "grid ring", opacity: 0.7, dashArray: "4 5" });
    // Half a step aside, since the line to a chased beacon runs through the middle too.
    label(layer, onRing(station, metres, labelDeg + 0.5 / ring / RADIANS), format.distance(metres), "center");
  }
}

/**
 * @param {L.Map} map
 * @param {L.LayerGroup} layer
 * @param {L.LatLng | null} station
 */
export function drawGrid(map, layer, station) {
  layer.clearLayers();
  drawGraticule(map, layer);
  if (station) drawRings(map, layer, station);
}
