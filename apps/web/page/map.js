// The map: the station, and each beacon's position, uncertainty and track.
import { element, find } from "./dom.js";
import * as format from "./format.js";
import { drawGrid } from "./grid.js";

/** @type {Record<string, string>} */
const COLOURS = { distress: "#c8141e", cancellation: "#b06a00" };
const OTHER_COLOUR = "#5d7189";
const STATION_COLOUR = "#1565c0";
const CLOSEST_FIT_ZOOM = 13;
const ABOVE_OTHER_MARKS = 620;
const FIT_DELAY_MS = 100; // many beacons come at once on connecting

/**
 * Other names show on a tap, so that they never cover a distress.
 * @type {(text: string, kind: string) => [HTMLElement, L.Options]}
 */
const nameTag = (text, kind) => [
  element("span", text),
  {
    permanent: kind === "distress" || kind === "station",
    direction: "top",
    offset: [0, -6],
    className: `name ${kind}`,
  },
];

/**
 * On the same side of the 180th meridian as the anchor.
 * @param {L.LatLng | undefined} anchor
 * @param {number} latitude
 * @param {number} longitude
 */
function placeNear(anchor, latitude, longitude) {
  const turns = anchor ? Math.round((anchor.lng - longitude) / 360) : 0;
  return L.latLng(latitude, longitude + 360 * turns);
}

/** @typedef {{layer: L.Layer, place: L.LatLng, track: L.LatLng[], isDistress: boolean}} Shown */

export class BeaconMap {
  #map = L.map("map", { maxZoom: 18, zoomAnimation: false, fadeAnimation: false });
  #grid = L.layerGroup().addTo(this.#map);
  #content = L.layerGroup().addTo(this.#map);
  /** @type {Map<number, Shown>} by slot */
  #beacons = new Map();
  /** @type {L.LatLng | null} */
  #station = null;
  #fitTimer = 0;
  #showingAll = false;
  #following = true; // until the user moves the map

  constructor() {
    this.#map.createPane("distress").style.zIndex = `${ABOVE_OTHER_MARKS}`;
    this.#map.attributionControl.setPrefix("Leaflet");
    this.#map.on("moveend", () => drawGrid(this.#map, this.#grid, this.#station));
    this.#map.on("resize", () => this.#fit());
    this.#map.setView([20, 0], 1);
    L.control.scale({ imperial: false }).addTo(this.#map);
    for (const gesture of ["pointerdown", "wheel", "keydown"]) {
      this.#map.getContainer().addEventListener(gesture, () => (this.#following = false), {
        capture: true,
        passive: true,
      });
    }
    find("#fit").addEventListener("click", () => this.follow());
  }

  /** @param {Station} station */
  reset({ latitude, longitude, name, tiles }) {
    this.#content.clearLayers();
    this.#beacons.clear();
    if (tiles) {
      L.tileLayer(tiles.url, {
        minNativeZoom: tiles.min_zoom,
        maxNativeZoom: tiles.max_zoom,
        // Any further out, a screen would take thousands of tiles.
        minZoom: tiles.min_zoom - 2,
        attribution: tiles.url.includes("openstreetmap") ? "© OpenStreetMap contributors" : null,
      }).addTo(this.#content);
    }
    this.#station = latitude === null || longitude === null ? null : L.latLng(latitude, longitude);
    if (this.#station) {
      L.circleMarker(this.#station, { radius: 6, color: STATION_COLOUR, fillOpacity: 1 })
        .bindTooltip(...nameTag(name ?? "Station", "station"))
        .addTo(this.#content);
    }
    this.#fit();
  }

  /** @param {Beacon} beacon */
  put(beacon) {
    const old = this.#beacons.get(beacon.slot);
    if (old) this.#content.removeLayer(old.layer);
    this.#beacons.delete(beacon.slot);
    if (beacon.latitude === null || beacon.longitude === null) return;

    const anchor = this.#station ?? old?.place ?? [...this.#beacons.values()][0]?.place;
    const place = placeNear(anchor, beacon.latitude, beacon.longitude);
    const track = beacon.history.flatMap(({ latitude, longitude }) =>
      latitude === null || longitude === null ? [] : placeNear(place, latitude, longitude),
    );
    const color = COLOURS[beacon.category] ?? OTHER_COLOUR;
    const isDistress = beacon.category === "distress";
    if (isDistress && !old?.isDistress) this.#showingAll = false;
    const name = format.join([format.category(beacon.category), beacon.beacon_type], " ");
    const pane = isDistress ? "distress" : "overlayPane";
    const style = { pane, color, interactive: false };
    const dot = { pane, color: "#fff", fillColor: color, fillOpacity: 1 };
    const layer = L.layerGroup([
      L.circle(place, { ...style, radius: beacon.position_uncertainty_m ?? 0, weight: 1 }),
      L.polyline(track, { ...style, weight: 2, className: "track" }),
      L.circleMarker(place, { ...dot, radius: isDistress ? 9 : 6 })
        .bindTooltip(...nameTag(`${name}\n${beacon.hex_id_15}`, beacon.category)),
    ]).addTo(this.#content);
    this.#beacons.set(beacon.slot, { layer, place, track, isDistress });
    clearTimeout(this.#fitTimer);
    this.#fitTimer = setTimeout(() => this.#fit(), FIT_DELAY_MS);
  }

  follow() {
    this.#following = this.#showingAll = true;
    this.#fit();
  }

  /** @param {Beacon} beacon */
  locate(beacon) {
    const shown = this.#beacons.get(beacon.slot);
    if (!shown) return;
    this.#following = false;
    this.#map.setView(shown.place, CLOSEST_FIT_ZOOM, { animate: false });
    find("#map-panel").scrollIntoView({ block: "nearest" });
  }

  // A test beacon on another continent must not shrink a distress to a dot.
  #fit() {
    const all = [...this.#beacons.values()];
    const distresses = all.filter(({ isDistress }) => isDistress);
    const places = (this.#showingAll || distresses.length === 0 ? all : distresses)
      .flatMap(({ place, track }) => [place, ...track])
      .concat(this.#station ?? []);
    if (this.#following && places.length > 0) {
      this.#map.fitBounds(places, { padding: [70, 60], maxZoom: CLOSEST_FIT_ZOOM, animate: false });
    }
  }
}
