// A hub's stations on the map, and a line from each to the beacons that it hears.
import { nameTag } from "./beacon_layer.js";
import * as format from "./format.js";
import { pointOf } from "./geo.js";
import { condition } from "./network.js";

const MOST_NAMES = 30; // more would cover the map, and show on a tap instead
const MOST_LINES = 200;

// A line's width in pixels, from the weakest burst that can be read to a beacon close by.
const WEAKEST = { dbhz: 28, px: 1 };
const STRONGEST = { dbhz: 70, px: 7 };

/** @param {number | null} dbhz */
function widthPx(dbhz) {
  const share = ((dbhz ?? WEAKEST.dbhz) - WEAKEST.dbhz) / (STRONGEST.dbhz - WEAKEST.dbhz);
  return WEAKEST.px + Math.min(Math.max(share, 0), 1) * (STRONGEST.px - WEAKEST.px);
}

/**
 * What is to be drawn, and nothing that changes without showing.
 * @param {Peer[]} peers
 * @param {Beacon[]} beacons whose stations are shown, the gravest first
 */
export function sketchNetwork(peers, beacons) {
  // A level that came through a satellite says nothing of where the beacon is.
  const hearersOf = (/** @type {Beacon} */ { stations }) => stations.filter(({ relayed }) => !relayed);
  const levels = new Map(beacons.slice(0, 1).flatMap(hearersOf).map(({ name, cn0_dbhz }) => [name, cn0_dbhz]));
  const stations = peers.flatMap((peer) => {
    const point = pointOf(peer);
    const level = format.quantity(levels.get(peer.name) ?? null, 0, "dB-Hz");
    const text = format.join([peer.name, peer.state === "fault" && condition(peer), level], "\n");
    return point ? { point, text, state: peer.state, isNamed: peers.length <= MOST_NAMES } : [];
  });
  const lines = beacons.flatMap((beacon) =>
    hearersOf(beacon).flatMap((hearer) => {
      const [from, to] = [pointOf(hearer), pointOf(beacon)];
      return from && to ? { from, to, px: Math.round(widthPx(hearer.cn0_dbhz)) } : [];
    }),
  );
  return { stations, lines: peers.length > 0 ? lines.slice(0, MOST_LINES) : [] };
}

/**
 * @param {L.LayerGroup} layer
 * @param {ReturnType<typeof sketchNetwork>} sketch
 * @param {(point: Point) => L.LatLng} place
 */
export function drawNetwork(layer, { stations, lines }, place) {
  layer.clearLayers();
  for (const { from, to, px } of lines) {
    L.polyline([place(from), place(to)], { weight: px, className: "hearing", interactive: false }).addTo(layer);
  }
  for (const { point, text, state, isNamed } of stations) {
    L.circleMarker(place(point), { radius: 6, weight: 2, fillOpacity: 1, className: `peer ${state}` })
      .bindTooltip(...nameTag(text, `station ${state}`, isNamed))
      .addTo(layer);
  }
}
