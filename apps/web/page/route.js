// On the map: the way that the team has come, and what it heard along it.
import { element, find, soon } from "./dom.js";
import * as format from "./format.js";

const MOST_POINTS = 8000; // past this, every other one is dropped
const MARK_PX = { least: 20, most: 32 };
// Dark blue to yellow, which rises in lightness and so reads without colour vision too.
const SHADES = ["#3b2f80", "#2c6a8e", "#35b779", "#a5db36", "#fde725"];
const FIRST_LIGHT_SHADE = 2;

export class Route {
  /** @type {L.LatLng[][]} a lost fix leaves a gap */
  #segments = [];
  #line;
  #drawSoon = soon(() => {
    if (this.#segments.flat().length > MOST_POINTS) {
      this.#segments = this.#segments.map((places) => places.filter((_, i) => i % 2 === 0));
    }
    this.#line.setLatLngs(this.#segments);
  }, setTimeout);

  /** @param {L.Map} map */
  constructor(map) {
    this.#line = L.polyline([], { className: "route", weight: 4, interactive: false }).addTo(map);
  }

  clear() {
    this.#segments = [];
    this.#drawSoon();
  }

  /**
   * @param {L.LatLng} place
   * @param {boolean} startsSegment
   */
  add(place, startsSegment) {
    if (startsSegment || this.#segments.length === 0) this.#segments.push([]);
    this.#segments.at(-1)?.push(place);
    this.#drawSoon();
  }
}

/**
 * @param {L.LayerGroup} layer
 * @param {(Mark & {place: L.LatLng})[]} marks
 */
export function drawMarks(layer, marks) {
  layer.clearLayers();
  find("#legend").hidden = marks.length === 0;
  for (const { place, levelDbhz, isLowerBound, strength } of marks) {
    const html = element("span", format.level(levelDbhz, isLowerBound) ?? "✕");
    const size = MARK_PX.least + strength * (MARK_PX.most - MARK_PX.least);
    if (levelDbhz !== null) {
      const shade = Math.round(strength * (SHADES.length - 1));
      html.style.background = SHADES[shade];
      html.style.color = shade >= FIRST_LIGHT_SHADE ? "#000" : "#fff";
    }
    const className = levelDbhz === null ? "mark missed" : "mark heard";
    const icon = L.divIcon({ html, className, iconSize: [size, size] });
    // The strongest lie on top.
    const zIndexOffset = Math.round(1e4 * strength);
    L.marker(place, { icon, zIndexOffset, interactive: false, keyboard: false }).addTo(layer);
  }
}
