// The list of beacons: distress first, with cards for those at its head.
import { KEPT_CHECKS, showCheck } from "./checks.js";
import { copyText, element, find, setPhrases, setTerms, setText, svgElement } from "./dom.js";
import * as format from "./format.js";
import { isNearDistress, leg, pointOf } from "./geo.js";

const CATEGORY_ORDER = ["distress", "cancellation", "self-test", "test", "system"];
// A card is a phone's screenful, and hundreds are too slow to draw and too long to scroll.
const CARDS_AT_A_TIME = 20;
const SEARCHABLE_FROM = 6;
const COPIED_SHOWN_MS = 1500;

/** @param {Beacon} beacon */
function positionNote(beacon) {
  if (beacon.latitude === null) {
    return beacon.position_status === "invalid" ? "The position is not valid." : "No position.";
  }
  const ageS = beacon.position_age_s ?? 0;
  return format.join([
    beacon.position_status === "coarse" && "Coarse position",
    beacon.position_uncertainty_m !== null && `±${format.distance(beacon.position_uncertainty_m)}`,
    beacon.altitude_m !== null && `altitude ${beacon.altitude_m} m`,
    beacon.position_confirmed ? "position confirmed" : "position not yet confirmed",
    ageS >= 1 && `${format.duration(ageS)} old at the last burst`,
  ]);
}

/** @param {number} errorProbability */
function doubt(errorProbability) {
  const unit = 10 ** Math.floor(Math.log10(1 / errorProbability));
  const odds = unit * Math.floor(1 / errorProbability / unit);
  return `about 1 chance in ${odds} that the last burst's identity or position is wrong`;
}

/** @param {Beacon} beacon */
function terms(beacon) {
  const homing = beacon.homing?.replace("121_5_mhz", "121.5 MHz") ?? "none";
  return {
    Doubtful: beacon.doubtful && doubt(beacon.error_probability ?? 1),
    Emergency: beacon.emergency,
    Heard: format.join([
      format.count(beacon.frame_count, "burst"),
      !beacon.confirmed && "not yet confirmed",
      format.time(beacon.last_heard),
    ]),
    Signal: format.join([
      format.quantity(beacon.cn0_dbhz, 1, "dB-Hz"),
      format.quantity(beacon.level_dbfs, 1, "dBFS"),
      beacon.gain_db !== null && `gain ${format.quantity(beacon.gain_db, 1, "dB")}`,
      beacon.clipped && "clipped, so the levels are lower bounds",
      beacon.fit === "mended" && "mended",
      beacon.fit === "poor" && "poor fit",
      format.relay(beacon) ?? format.megahertz(beacon.frequency_hz),
    ]),
    MGRS: beacon.mgrs,
    UTM: beacon.utm,
    Protocol: `${beacon.generation}, ${beacon.protocol_name}`,
    Homing: homing !== "none" && format.words(homing),
  };
}

/**
 * Level against time. Positions across are percentages, so the drawing needs no redraw to resize.
 * @param {Element} svg
 * @param {Sighting[]} history
 */
function drawHistory(svg, history) {
  const points = history.flatMap(({ clock_s, antenna_level_dbhz: dbhz }) =>
    dbhz === null ? [] : { clock_s, dbhz },
  );
  svg.toggleAttribute("hidden", points.length < 2);
  if (points.length < 2) return;
  const levels = points.map((point) => point.dbhz);
  const low = 5 * Math.floor(Math.min(...levels) / 5);
  const high = Math.max(low + 10, 5 * Math.ceil(Math.max(...levels) / 5));
  const spanS = points[points.length - 1].clock_s - points[0].clock_s;
  const spots = points.map((point) => ({
    x: `${18 + (80 * (point.clock_s - points[0].clock_s)) / (spanS || 1)}%`,
    y: 40 - (35 * (point.dbhz - low)) / (high - low),
  }));
  svg.replaceChildren(
    svgElement("text", { y: 10 }, `${high} dB-Hz`),
    svgElement("text", { y: 43 }, `${low}`),
    svgElement("text", { x: "98%", y: 54, "text-anchor": "end" }, `over ${format.duration(spanS)}`),
    ...spots
      .slice(1)
      .map((to, i) => svgElement("line", { x1: spots[i].x, y1: spots[i].y, x2: to.x, y2: to.y })),
    ...spots.map(({ x, y }) => svgElement("circle", { cx: x, cy: y, r: 2.5 })),
  );
}

/** @param {BitRow} bitRow */
function tableRow({ first_bit, last_bit, bits, field, meaning }) {
  const range = first_bit === last_bit ? `${first_bit}` : `${first_bit}–${last_bit}`;
  const row = element("tr");
  row.append(...[range, bits, field, meaning].map((text) => element("td", text)));
  return row;
}

/** @typedef {Record<"locate" | "chase", (beacon: Beacon) => void> & {redraw(): void}} Actions */

class Card {
  /** @type {Check | undefined} */
  #check;

  /**
   * @param {Beacon} beacon
   * @param {Actions} actions
   */
  constructor(beacon, actions) {
    const template = /** @type {HTMLTemplateElement} */ (find("#beacon"));
    this.node = find("article", document.importNode(template.content, true));
    this.beacon = beacon;
    this.show(beacon);
    for (const line of this.node.querySelectorAll(".place")) {
      const button = find("button", line);
      button.addEventListener("click", async () => {
        button.textContent = (await copyText(find("span", line))) ? "Copied" : "Selected";
        setTimeout(() => (button.textContent = "Copy"), COPIED_SHOWN_MS);
      });
    }
    this.#part(".course button").addEventListener("click", () => actions.locate(this.beacon));
    this.#part(".pin").addEventListener("click", () => actions.chase(this.beacon));
  }

  /** @param {string} selector */
  #part(selector) {
    return find(selector, this.node);
  }

  /** @param {Beacon} beacon */
  show(beacon) {
    this.beacon = beacon;
    this.node.className = `beacon ${beacon.category}`;
    this.node.classList.toggle("far", beacon.out_of_range);
    setText(this.#part(".category"), format.heading(beacon));
    this.#part(".kind").textContent = format.kind(beacon);
    setText(this.#part(".hex-id"), beacon.hex_id);
    setText(this.#part(".identity"), format.join([format.country(beacon), beacon.identity_text]));
    this.#showPosition(beacon);
    setTerms(this.#part("dl"), terms(beacon));
    drawHistory(this.#part(".history"), beacon.history);
    this.#part(".findings").replaceChildren(
      ...beacon.errors.map(({ text }) => element("li", `Error: ${text}`)),
      ...beacon.warnings.map(({ text }) => element("li", `Warning: ${text}`)),
    );
    setText(this.#part(".hex"), beacon.hex);
    this.#part(".hex + table tbody").replaceChildren(...beacon.table.map(tableRow));
  }

  /** @param {Map<string, Check>} checks */
  showCheck(checks) {
    const { category, hex_id } = this.beacon;
    const latest = checks.get(hex_id);
    const check = latest?.category === category ? latest : undefined;
    if (check !== this.#check) showCheck(this.#part(".check"), check);
    this.#check = check;
  }

  /** @param {Beacon} beacon */
  #showPosition(beacon) {
    setText(this.#part(".position-note"), positionNote(beacon));
    for (const line of this.node.querySelectorAll(".place, .course")) {
      line.toggleAttribute("hidden", beacon.latitude === null);
    }
    const point = pointOf(beacon);
    if (!point) return;
    setPhrases(this.#part(".minutes span"), beacon.position_text?.match(/\d[^NSEW]*[NSEW]/g) ?? []);
    setText(this.#part(".degrees span"), format.degrees(point));
  }

  /** @param {Moment} moment */
  showMoment({ clockS, here }) {
    setText(this.#part(".age"), `${format.duration(clockS - this.beacon.clock_s)} ago`);
    const point = pointOf(this.beacon);
    const way = point && here.point && leg(here.point, point);
    setPhrases(this.#part(".needle + span"), [
      way && `${format.bearing(way.bearingDeg)} ·`,
      way && `${format.distance(way.rangeM)} (${format.nauticalMiles(way.rangeM)})`,
      !way && here.last && here.text,
    ]);
    this.#part(".needle").hidden = !way;
    this.#part(".needle").style.transform = `rotate(${way?.bearingDeg ?? 0}deg)`;
  }
}

/**
 * The newest distress in range leads. Otherwise cards keep their places, so none moves under a thumb.
 * @type {(a: Beacon, b: Beacon) => number}
 */
const precedence = (a, b) =>
  Number(a.out_of_range) - Number(b.out_of_range) ||
  CATEGORY_ORDER.indexOf(a.category) - CATEGORY_ORDER.indexOf(b.category) ||
  b.id - a.id;

/**
 * @param {Beacon} beacon
 * @param {string} query words in any order; a hex ID may be typed in groups
 */
function matches(beacon, query) {
  const { hex_id, hex_id_15, identity_text } = beacon;
  const names = [format.heading(beacon), format.kind(beacon), format.country(beacon)];
  const text = format.join([hex_id, hex_id_15, identity_text, ...names]).toLowerCase();
  return query.toLowerCase().split(/\s+/).every((word) => text.includes(word));
}

export class BeaconList {
  /** @type {Map<number, Beacon>} by slot */
  #beacons = new Map();
  /** @type {Map<number, Card>} by slot, for those that are shown */
  #cards = new Map();
  /** @type {Map<string, Check>} by hex ID, oldest first */
  #checks = new Map();
  #list = find("#beacons");
  #search = /** @type {HTMLInputElement} */ (find("#search"));
  #mostCards = CARDS_AT_A_TIME;
  #actions;

  /** @param {Actions} actions */
  constructor(actions) {
    this.#actions = actions;
    this.#search.addEventListener("input", () => {
      this.#mostCards = CARDS_AT_A_TIME;
      actions.redraw();
    });
    find("#more").addEventListener("click", () => {
      this.#mostCards += CARDS_AT_A_TIME;
      actions.redraw();
    });
  }

  get #ordered() {
    return [...this.#beacons.values()].sort(precedence);
  }

  /** The first in the list that gives no position. */
  get firstUnplaced() {
    return this.#ordered.find(({ latitude }) => latitude === null) ?? null;
  }

  clear() {
    this.#beacons.clear();
    this.#checks.clear();
    this.#announce();
  }

  /** @param {Beacon} beacon */
  put(beacon) {
    this.#beacons.set(beacon.slot, beacon);
    this.#announce();
  }

  /** @param {Check} check */
  putCheck(check) {
    this.#checks.delete(check.hex_id);
    this.#checks.set(check.hex_id, check);
    if (this.#checks.size > KEPT_CHECKS) this.#checks.delete([...this.#checks.keys()][0]);
    this.#actions.redraw();
  }

  /** @param {Beacon} beacon its card is brought up, if the list is long enough to be searched */
  seek(beacon) {
    if (this.#search.hidden) return;
    this.#search.value = beacon.hex_id;
    this.#actions.redraw();
  }

  /** @param {Moment} moment */
  show(moment) {
    const query = this.#search.value;
    const found = this.#ordered.filter((beacon) => query === "" || matches(beacon, query));
    this.#arrange(found.slice(0, this.#mostCards));
    for (const card of this.#cards.values()) {
      card.showCheck(this.#checks);
      card.showMoment(moment);
    }
    const total = this.#beacons.size;
    const left = found.length - this.#cards.size;
    this.#search.hidden = total < SEARCHABLE_FROM && query === "";
    this.#search.placeholder = `Search ${total} beacons: ID, country or type`;
    setText(find("#more"), left > 0 ? `Show more (${left} left)` : null);
    const absence = total > 0 ? "No beacon matches." : "No beacon heard yet.";
    setText(find("#no-beacons"), found.length > 0 ? null : absence);
  }

  /** @param {Beacon[]} beacons */
  #arrange(beacons) {
    const old = this.#cards;
    this.#cards = new Map(
      beacons.map((beacon) => [beacon.slot, old.get(beacon.slot) ?? new Card(beacon, this.#actions)]),
    );
    old.forEach(({ node }, slot) => this.#cards.has(slot) || node.remove());
    [...this.#cards.values()].forEach((card, place) => {
      if (card.beacon !== beacons[place]) card.show(beacons[place]);
      if (this.#list.children[place] !== card.node) {
        this.#list.insertBefore(card.node, this.#list.children[place] ?? null);
      }
    });
  }

  // At once, since a tab in the background is not drawn and its title must still warn.
  #announce() {
    const distresses = [...this.#beacons.values()].filter(isNearDistress).length;
    const warning = distresses > 0 ? `DISTRESS: ${format.count(distresses, "beacon")}` : null;
    setText(find("#distress"), warning);
    document.title = format.join([warning, "rx406"]);
  }
}
