// The map: the station, and each beacon's position, uncertainty and track.
import { element } from "./dom.js";
import * as format from "./format.js";
import { drawGrid } from "./grid.js";

const COLOURS = { distress: "#c8141e", cancellation: "#b06a00" };
const OTHER_COLOUR = "#5d7189";
const STATION_COLOUR = "#1565c0";
const CLOSEST_FIT_ZOOM = 13;
const ABOVE_OTHER_MARKS = 620;
const FIT_DELAY_MS = 100; // many beacons come at once on connecting

// Leaflet takes a string as HTML, and an element as it is. Other names show on a tap, so that they
// never cover a distress.
const nameTag = (text, kind) => [
  element("span", text),
  { permanent: kind === "distress" || kind === "station", direction: "top", offset: [0, -6], className: `name ${kind}` },
];

export class BeaconMap {
  #map = L.map("map", { maxZoom: 18, zoomAnimation: false, fadeAnimation: false });
  #grid = L.layerGroup().addTo(this.#map);
  #content = L.layerGroup().addTo(this.#map);
  #beacons = new Map(); // by slot
  #station = null;
  #fitTimer;
  #showingAll = false;
  #following = true; // until the user moves the map

  constructor() {
    this.#map.createPane("distress").style.zIndex = ABOVE_OTHER_MARKS;
    this.#map.attributionControl.setPrefix("Leaflet");
    this.#map.on("moveend", () => drawGrid(this.#map, this.#grid, this.#station));
    this.#map.on("resize", () => this.#fit());
    this.#map.setView([20, 0], 1);
    L.control.scale({ imperial: false }).addTo(this.#map);
    for (const gesture of ["pointerdown", "wheel", "keydown"]) {
      const stopFollowing = () => (this.#following = false);
      this.#map.getContainer().addEventListener(gesture, stopFollowing, { capture: true, passive: true });
    }
    document.getElementById("fit").addEventListener("click", () => this.follow());
  }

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
    this.#station = latitude === null ? null : L.latLng(latitude, longitude);
    if (this.#station) {
      L.circleMarker(this.#station, { radius: 6, color: STATION_COLOUR, fillOpacity: 1 })
        .bindTooltip(...nameTag(name ?? "Station", "station"))
        .addTo(this.#content);
    }
    this.#fit();
  }

  // On the same side of the 180th meridian as what is there already.
  #place({ latitude, longitude }) {
    const anchor = this.#station ?? this.#beacons.values().next().value?.place;
    const turns = anchor ? Math.round((anchor.lng - longitude) / 360) : 0;
    return L.latLng(latitude, longitude + 360 * turns);
  }

  put(beacon) {
    const old = this.#beacons.get(beacon.slot);
    if (old) this.#content.removeLayer(old.layer);
    this.#beacons.delete(beacon.slot);
    if (beacon.latitude === null) return;

    const place = this.#place(beacon);
    const track = beacon.history
      .filter((point) => point.latitude !== null)
      .map(({ latitude, longitude }) => [
        latitude,
        longitude + 360 * Math.round((place.lng - longitude) / 360),
      ]);
    const color = COLOURS[beacon.category] ?? OTHER_COLOUR;
    const isDistress = beacon.category === "distress";
    if (isDistress && !old?.isDistress) this.#showingAll = false;
    const name = format.join([format.category(beacon.category), beacon.beacon_type], " ");
    const pane = isDistress ? "distress" : "overlayPane";
    const style = { pane, color, interactive: false };
    const layer = L.layerGroup([
      L.circle(place, { ...style, radius: beacon.position_uncertainty_m ?? 0, weight: 1 }),
      L.polyline(track, { ...style, weight: 2, className: "track" }),
      L.circleMarker(place, { pane, radius: isDistress ? 9 : 6, color: "#fff", fillColor: color, fillOpacity: 1 })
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

  locate(beacon) {
    this.#following = false;
    this.#map.setView(this.#beacons.get(beacon.slot).place, CLOSEST_FIT_ZOOM, { animate: false });
    document.getElementById("map-panel").scrollIntoView({ block: "nearest" });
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
