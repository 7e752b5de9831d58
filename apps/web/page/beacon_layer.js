// One beacon on the map: its position, the circle that it may be anywhere in, and its track.
import { element } from "./dom.js";
import * as format from "./format.js";
import { destination } from "./geo.js";
import { pointAt } from "./grid.js";
import { isUnplaced } from "./guidance.js";
import { isUrgent } from "./roster.js";

/** @type {Record<string, string>} */
const COLOURS = { distress: "#c8141e", cancellation: "#b06a00" };
const OTHER_COLOUR = "#5d7189";

/**
 * A name that is not permanent shows on a tap.
 * @type {(text: string, kind: string, permanent: boolean) => [HTMLElement, L.Options]}
 */
export const nameTag = (text, kind, permanent) => [
  element("span", text),
  { permanent, direction: "top", offset: [0, -6], className: `name ${kind}` },
];

/**
 * On the same side of the 180th meridian as the anchor.
 * @param {L.LatLng} anchor
 * @param {Point} point
 */
export function placeNear(anchor, { latitude, longitude }) {
  return L.latLng(latitude, longitude + 360 * Math.round((anchor.lng - longitude) / 360));
}

export class BeaconLayer {
  #dot;
  /** @type {boolean | null} */
  #isNamed = null;

  /**
   * @param {Beacon} beacon
   * @param {L.LatLng} place
   * @param {() => void} onTap
   */
  constructor(beacon, place, onTap) {
    const radiusM = beacon.position_uncertainty_m ?? 0;
    this.beacon = beacon;
    this.place = place;
    /** What must be in view for the position to look no finer than it is. */
    this.rim = [0, 90, 180, 270].map((degrees) => placeNear(place, destination(pointAt(place), radiusM, degrees)));
    this.track = beacon.history.flatMap(({ latitude, longitude }, i, all) => {
      const hasMoved = latitude !== all[i - 1]?.latitude || longitude !== all[i - 1]?.longitude;
      return latitude === null || longitude === null || !hasMoved ? [] : placeNear(place, { latitude, longitude });
    });
    const color = COLOURS[format.mood(beacon)] ?? OTHER_COLOUR;
    const pane = isUrgent(beacon) ? "distress" : "overlayPane";
    const style = { pane, color, interactive: false };
    // The middle of a coarse position is no spot to go to, so it is hollow.
    const fill = isUnplaced(beacon)
      ? { pane, color, fillOpacity: 0, dashArray: "3 5" }
      : { pane, color: "#fff", fillColor: color, fillOpacity: 1 };
    this.#dot = L.circleMarker(place, { ...fill, radius: isUrgent(beacon) ? 9 : 6 }).on("click", onTap);
    this.layer = L.layerGroup([
      L.circle(place, { ...style, radius: radiusM, weight: 1, className: "doubt" }),
      L.polyline(this.track, { ...style, weight: 2, className: "track" }),
      this.#dot,
    ]);
  }

  /** @param {boolean} isNamed whether its name stays in view */
  name(isNamed) {
    if (isNamed === this.#isNamed) return;
    this.#isNamed = isNamed;
    const { beacon } = this;
    const name = format.join([format.heading(beacon), beacon.beacon_type], " ");
    const tag = nameTag(`${name}\n${format.hexId(beacon.hex_id_15)}`, format.mood(beacon), isNamed);
    this.#dot.unbindTooltip().bindTooltip(...tag);
  }
}
