// The map: the team and its route, the beacons, and what is kept in view.
import { BeaconLayer, nameTag, placeNear } from "./beacon_layer.js";
import { element, find, scrollUnderBars } from "./dom.js";
import * as format from "./format.js";
import { leg, pointOf } from "./geo.js";
import { drawGrid, pointAt } from "./grid.js";
import { isComputed, isUnplaced, targetOf, wayTo } from "./guidance.js";
import { space } from "./labels.js";
import { drawAim, drawLocations, extentOf, sketchLocations } from "./location_layer.js";
import { drawNetwork, sketchNetwork } from "./network_layer.js";
import { isUrgent } from "./roster.js";
import { Route, drawMarks } from "./route.js";

const CLOSEST_FIT_ZOOM = 13;
const CLOSEST_CHASE_ZOOM = 17;
const ABOVE_OTHER_MARKS = 620;
const MOST_NAMES = 5; // more would cover the map
// A computed location that is wider than so many lengths of the route would leave its levels unreadable.
const MOST_ROUTE_LENGTHS = 2;
const NAME_PX = { halfWidth: 75, height: 55 }; // with its pointer

/**
 * @typedef {object} Scene
 * @property {string | null} chased the name of a beacon, in the chase view
 * @property {Beacon[]} beacons the gravest first
 * @property {Peer[]} peers of a hub
 * @property {Here} here
 * @property {number} clockS
 * @property {(Mark & {point: Point})[]} marks
 * @property {Step[]} steps of the phone
 * @property {boolean} isAiming a bearing is being taken, so the map must hold still under the thumb
 * @property {Aim | null} aim
 */

/**
 * The target, unless it is only the middle of a coarse position or of an area.
 * @param {Beacon} beacon
 */
function spotOf(beacon) {
  const target = targetOf(beacon);
  return target?.kind === "computed location" || !isUnplaced(beacon) ? target : null;
}

/**
 * Whether the team has levels to follow, and nothing else that leads it further.
 * @param {Beacon} beacon
 * @param {Here} here
 * @param {Scene["marks"]} marks
 */
function isByLevel(beacon, here, marks) {
  const target = targetOf(beacon);
  if (marks.length < 2) return false;
  if (!target) return beacon.bearings.length === 0;
  const routeM = Math.max(...marks.map(({ point }) => leg(marks[0].point, point).rangeM));
  const isWide = !isComputed(target) || target.radiusM > MOST_ROUTE_LENGTHS * routeM;
  return isWide && wayTo(beacon, here)?.bearing === null;
}

export class BeaconMap {
  #map = L.map("map", {
    center: [20, 0],
    zoom: 1,
    maxZoom: 18,
    zoomSnap: 0.5,
    zoomControl: false,
    zoomAnimation: false,
    fadeAnimation: false,
  });
  #panel = find("#map-panel");
  #grid = L.layerGroup().addTo(this.#map);
  #tiles = L.layerGroup().addTo(this.#map);
  #network = L.layerGroup().addTo(this.#map);
  /** @type {L.LatLng[]} */
  #peerPlaces = [];
  #locations = L.layerGroup().addTo(this.#map);
  #aim = L.layerGroup().addTo(this.#map);
  /** @type {{beacon: Beacon, places: L.LatLng[]}[]} of the locations and bearings to keep in view */
  #extents = [];
  #content = L.layerGroup().addTo(this.#map);
  /** @type {Map<Beacon, BeaconLayer>} the gravest first */
  #layers = new Map();
  /** @type {L.LatLng | null} */
  #station = null;
  /** @type {L.LatLng | null} */
  #lastFix = null;
  /** @type {L.LatLng | undefined} the first place drawn */
  #anchor;
  #stationName = "Station";
  #team = L.layerGroup().addTo(this.#map);
  #routes = { station: new Route(this.#map), phone: new Route(this.#map) };
  /** @type {Step[]} */
  #steps = [];
  #marks = L.layerGroup().addTo(this.#map);
  /** @type {L.LatLng[]} */
  #markPlaces = [];
  /** @type {string | null} */
  #chased = null;
  /** What was last drawn, so that only a change is drawn again. */
  #drawn = { team: "", marks: "", network: "", locations: "", aim: "", fit: "" };
  #isShowingAll = false;
  #isByLevel = false; // only the marks guide
  #isFitting = false;
  #isAiming = false;
  #onTap;

  /** @param {{beacon(beacon: Beacon): void, point(point: Point): void}} onTap */
  constructor(onTap) {
    this.#onTap = onTap.beacon;
    this.#map.on("click", ({ latlng }) => onTap.point(pointAt(latlng)));
    this.#map.createPane("distress").style.zIndex = `${ABOVE_OTHER_MARKS}`;
    this.#map.attributionControl.setPrefix("Leaflet");
    L.control.scale({ imperial: false }).addTo(this.#map);
    this.#map.on("movestart", () => this.#isFitting || this.#panel.classList.add("panned"));
    this.#map.on("moveend", () => {
      drawGrid(this.#map, this.#grid, this.#station);
      this.#thinLabels();
    });
    new ResizeObserver(() => {
      this.#map.invalidateSize({ animate: false });
      this.#fit();
    }).observe(this.#map.getContainer());
    find("#zoom-in").addEventListener("click", () => this.#map.zoomIn());
    find("#zoom-out").addEventListener("click", () => this.#map.zoomOut());
    find("#fit").addEventListener("click", () => {
      this.heed();
      this.#isShowingAll = true;
      this.#fit();
    });
  }

  /** @param {Station} station */
  reset({ name, tiles }) {
    this.#isFitting = true; // tiles may force another zoom
    this.#tiles.clearLayers();
    if (tiles) {
      L.tileLayer(tiles.url, {
        minNativeZoom: tiles.min_zoom,
        maxNativeZoom: tiles.max_zoom,
        // Any further out, a screen would take thousands of tiles.
        minZoom: tiles.min_zoom - 2,
        attribution: tiles.url.includes("openstreetmap") ? "© OpenStreetMap contributors" : null,
      }).addTo(this.#tiles);
    }
    this.#isFitting = false;
    this.#stationName = name ?? "Station";
    this.#routes.station.clear();
  }

  /** @param {Step} step of the station */
  putStep(step) {
    this.#routes.station.add(this.#place(step), step.starts_segment);
  }

  /** Goes back to the distresses, wherever the map was left. */
  heed() {
    this.#isShowingAll = false;
    this.#panel.classList.remove("panned");
    this.#drawn.fit = "";
  }

  /** @param {Beacon} beacon */
  locate(beacon) {
    const places = [...(this.#layers.get(beacon)?.rim ?? []), ...this.#extentOf(beacon)];
    if (places.length === 0) return;
    this.#panel.classList.add("panned");
    this.#frame(places);
    scrollUnderBars(this.#panel);
  }

  /** @param {Scene} scene */
  show({ chased, beacons, peers, here, clockS, marks, steps, isAiming, aim }) {
    if (chased !== this.#chased) this.heed();
    this.#chased = chased;
    const urgent = beacons.filter(isUrgent);
    const network = sketchNetwork(peers, urgent.length > 0 ? urgent : beacons.filter(({ isPast }) => !isPast));
    if (this.#isNew("network", network)) drawNetwork(this.#network, network, (point) => this.#place(point));
    // Of a distress only the stations that hear it, which for one with no position is all that is known.
    const hearers = urgent.flatMap(({ stations }) => stations.filter(({ relayed }) => !relayed));
    /** @type {Place[]} */
    const inView = chased || peers.length === 0 ? [] : hearers.length > 0 && !this.#isShowingAll ? hearers : peers;
    this.#peerPlaces = inView.flatMap((peer) => pointOf(peer) ?? []).map((point) => this.#place(point));
    this.#drawBeacons(beacons);
    const locations = sketchLocations(beacons, clockS, { mostNames: MOST_NAMES, hasIds: !chased });
    if (this.#isNew("locations", locations)) drawLocations(this.#locations, locations, (point) => this.#place(point));
    this.#extents = beacons.map((beacon) => ({ beacon, places: this.#extentOf(beacon) }));
    const quarry = chased ? beacons.at(0) : undefined;
    const target = quarry && spotOf(quarry);
    this.#isByLevel = quarry !== undefined && isByLevel(quarry, here, marks);
    const { point, last, courseDeg, accuracyM } = here;
    if (this.#isNew("team", [point, last, courseDeg, accuracyM, this.#stationName, target])) {
      this.#drawTeam(here);
      if (target) this.#drawTarget(target);
    }
    if (this.#isNew("marks", marks)) {
      const placed = marks.map((mark) => ({ ...mark, place: this.#place(mark.point) }));
      this.#markPlaces = placed.map(({ place }) => place);
      drawMarks(this.#marks, placed);
    }
    if (steps !== this.#steps) {
      this.#steps = steps;
      this.#routes.phone.clear();
      steps.forEach((step) => this.#routes.phone.add(this.#place(step), step.starts_segment));
    }
    if (this.#isNew("aim", aim)) drawAim(this.#aim, aim, (point) => this.#place(point));
    this.#holdStill(isAiming);
    if (this.#isNew("fit", this.#wanted())) this.#fit();
    this.#thinLabels();
  }

  /** @param {Point} point */
  #place(point) {
    return placeNear((this.#anchor ??= L.latLng(point.latitude, point.longitude)), point);
  }

  /**
   * @param {"team" | "marks" | "network" | "locations" | "aim" | "fit"} part
   * @param {unknown} content
   */
  #isNew(part, content) {
    const before = this.#drawn[part];
    this.#drawn[part] = JSON.stringify(content);
    return this.#drawn[part] !== before;
  }

  /**
   * A location is kept in view if it adds to the position. In a chase, that it disagrees is not enough.
   * @param {Beacon} beacon
   */
  #extentOf(beacon) {
    const target = targetOf(beacon);
    const matters = !target || isComputed(target) || (!this.#chased && beacon.location?.agrees_with_position === false);
    return matters ? extentOf(beacon).map((point) => this.#place(point)) : [];
  }

  /**
   * With the team in the middle, there is room for a tap in any direction.
   * @param {boolean} isAiming
   */
  #holdStill(isAiming) {
    if (isAiming && !this.#isAiming && this.#lastFix) this.#map.panTo(this.#lastFix, { animate: false });
    if (!isAiming && this.#isAiming) this.heed();
    this.#isAiming = isAiming;
  }

  /** @param {Beacon[]} beacons */
  #drawBeacons(beacons) {
    const old = this.#layers;
    this.#layers = new Map();
    for (const beacon of beacons) {
      const point = pointOf(beacon);
      if (!point) continue;
      const layer = old.get(beacon) ?? new BeaconLayer(beacon, this.#place(point), () => this.#onTap(beacon));
      if (!old.delete(beacon)) this.#content.addLayer(layer.layer);
      this.#layers.set(beacon, layer);
    }
    old.forEach(({ layer }) => this.#content.removeLayer(layer));
    // Only a distress keeps its name in view, and in a crowd only the newest.
    const urgent = this.#chased ? [] : [...this.#layers.keys()].filter(isUrgent);
    const named = urgent.length <= MOST_NAMES ? urgent : urgent.slice(0, 1);
    this.#layers.forEach((layer, beacon) => layer.name(named.includes(beacon)));
  }

  /** @param {Target} target */
  #drawTarget(target) {
    const place = this.#place(target.point);
    const className = isComputed(target) ? "target computed" : "target";
    const style = { pane: "distress", className, interactive: false, weight: 4 };
    if (!isComputed(target)) {
      L.circleMarker(place, { ...style, className: "target sight", radius: 15, fill: false }).addTo(this.#team);
    }
    if (!this.#station) return;
    L.polyline([this.#station, place], { ...style, dashArray: "1 9" }).addTo(this.#team);
  }

  /** @param {Here} here */
  #drawTeam({ point, last, courseDeg, accuracyM, isFixed }) {
    this.#team.clearLayers();
    this.#station = point && this.#place(point);
    this.#lastFix = last && this.#place(last);
    drawGrid(this.#map, this.#grid, this.#station);
    if (!this.#lastFix) return;
    if (accuracyM) {
      L.circle(this.#lastFix, { radius: accuracyM, weight: 1, interactive: false }).addTo(this.#team);
    }
    const html = element("span");
    html.style.transform = `rotate(${courseDeg ?? 0}deg)`;
    const className = format.join(["team", !point && "stale", courseDeg !== null && "moving"], " ");
    const icon = L.divIcon({ html, className, iconSize: [26, 26] });
    const options = { icon, pane: "distress", interactive: false, keyboard: false };
    const marker = L.marker(this.#lastFix, options);
    if (isFixed || !point) {
      marker.bindTooltip(...nameTag(point ? this.#stationName : "Last fix", "station", true));
    }
    marker.addTo(this.#team);
  }

  /** The station's name and the grid's labels give way to all else, in that order. */
  #thinLabels() {
    /** @param {string} selector */
    const all = (selector) => [...this.#panel.querySelectorAll(selector)];
    /** @param {Element} node */
    const boxOf = (node) => node.getBoundingClientRect();
    const covers = all(".leaflet-control, #fit, #take-bearing, #legend, .name.distress, .name.computed, .leaflet-interactive, .mark, .sight");
    const take = space(boxOf(this.#map.getContainer()), covers.map(boxOf));
    const labels = [".name.station", ".team", ".label"].flatMap(all);
    const fits = labels.map((label) => take(boxOf(label)));
    labels.forEach((label, i) => label.classList.toggle("crowded", !fits[i]));
  }

  /** The places to keep in view. */
  #wanted() {
    // A test beacon on another continent must not shrink a distress to a dot.
    const positions = [...this.#layers.values()].flatMap(({ beacon, rim, track }) => {
      if (!this.#chased) return { beacon, places: [...rim, ...track] };
      return isComputed(targetOf(beacon)) ? [] : { beacon, places: rim };
    });
    const all = this.#isByLevel ? [] : [...positions, ...this.#extents.filter(({ places }) => places.length > 0)];
    const urgent = all.filter(({ beacon }) => isUrgent(beacon));
    return (this.#isShowingAll || urgent.length === 0 ? all : urgent)
      .flatMap(({ places }) => places)
      .concat(this.#markPlaces, this.#peerPlaces, this.#lastFix ?? []);
  }

  #fit() {
    const places = this.#wanted();
    if (places.length > 0 && !this.#isAiming && !this.#panel.classList.contains("panned")) this.#frame(places);
  }

  /** @param {L.LatLng[]} places */
  #frame(places) {
    const { x, y } = this.#map.getSize();
    const padding = [Math.min(NAME_PX.halfWidth, x / 4), Math.min(NAME_PX.height, y / (this.#chased ? 6 : 3))];
    const maxZoom = this.#chased ? CLOSEST_CHASE_ZOOM : CLOSEST_FIT_ZOOM;
    this.#isFitting = true;
    this.#map.fitBounds(places, { padding, maxZoom, animate: false });
    this.#isFitting = false;
  }
}
