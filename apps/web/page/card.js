// One beacon's card in the list.
import { showCheck } from "./checks.js";
import { copyOnTap } from "./clipboard.js";
import { element, find, setPhrases, setTerms, setText, svgElement } from "./dom.js";
import * as format from "./format.js";
import { pointOf } from "./geo.js";
import { TOO_CLOSE, isComputed, targetOf, wayTo } from "./guidance.js";
import { bearingTexts, evidenceText, locationAgeS, placeLines } from "./location.js";
import { isPositionOld, positionQuality } from "./report.js";
import { ageOf, isOld } from "./roster.js";

const MOST_HEARERS = 12;
const LEVEL_SCALE_DBHZ = { min: 25, max: 70 };

/**
 * @param {Beacon} beacon
 * @param {number} clockS
 */
function positionNote(beacon, clockS) {
  if (beacon.latitude === null) {
    return beacon.position_status === "invalid" ? "The position is not valid." : "No position.";
  }
  const altitude = beacon.altitude_m !== null && `altitude ${beacon.altitude_m} m`;
  return `Position ${format.join([...positionQuality(beacon, clockS), altitude])}`;
}

/** @param {number} errorProbability */
function doubt(errorProbability) {
  const unit = 10 ** Math.floor(Math.log10(1 / errorProbability));
  const odds = unit * Math.floor(1 / errorProbability / unit);
  return `about 1 chance in ${odds} that the last burst's identity or position is wrong`;
}

/**
 * @param {Disagreement} disagreement the latest
 * @param {number} count
 */
function dispute({ standing, overruled }, count) {
  const read = (/** @type {Bits} */ { station_name, hex }) => `${station_name ?? "A station"} read ${hex}`;
  return `${format.count(count, "time")}. ${read(overruled)}. ${read(standing)}, which stands.`;
}

/**
 * Who hears it how strongly, the strongest first.
 * @param {Hearer[]} stations
 */
function hearerRows(stations) {
  const sorted = [...stations].sort((a, b) => (b.cn0_dbhz ?? 0) - (a.cn0_dbhz ?? 0));
  const rows = sorted.slice(0, MOST_HEARERS).map((hearer) => {
    const level = format.level(hearer.cn0_dbhz, hearer.clipped);
    const meter = Object.assign(element("meter"), { ...LEVEL_SCALE_DBHZ, value: hearer.cn0_dbhz ?? 0 });
    const notes = [hearer.last_heard?.slice(11, 19), hearer.relayed && "by satellite", hearer.overruled && "overruled"];
    const row = element("li");
    const text = format.join([level && `${level} dB-Hz`, ...notes]);
    row.append(element("strong", hearer.name ?? "No name"), meter, element("span", text));
    return row;
  });
  return sorted.length > MOST_HEARERS ? [...rows, element("li", `and ${sorted.length - MOST_HEARERS} more`)] : rows;
}

/** @param {Beacon} beacon */
function terms(beacon) {
  const homing = beacon.homing?.replace("121_5_mhz", "121.5 MHz") ?? "none";
  return {
    Doubtful: beacon.doubtful && doubt(beacon.error_probability ?? 1),
    Disputed: beacon.disagreement && dispute(beacon.disagreement, beacon.disagreement_count),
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
      beacon.fit === "mended" && "mended",
      beacon.fit === "poor" && "poor fit",
      format.relay(beacon) ?? format.megahertz(beacon.frequency_hz),
    ]),
    Clipped: beacon.clipped && `${TOO_CLOSE.words}, so the levels are lower bounds. ${TOO_CLOSE.remedy}.`,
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

/** @typedef {Record<"locate" | "chase" | "report", (beacon: Beacon) => void>} CardActions */

export class Card {
  #beacon;
  /** @type {Check | undefined} */
  #check;

  /**
   * @param {Beacon} beacon
   * @param {CardActions} actions
   */
  constructor(beacon, { locate, chase, report }) {
    const template = /** @type {HTMLTemplateElement} */ (find("#beacon"));
    this.node = find("article", document.importNode(template.content, true));
    this.#beacon = beacon;
    this.#showBeacon(beacon);
    for (const line of this.node.querySelectorAll(".copied")) {
      copyOnTap(find("button", line), () => find("span", line).textContent ?? "");
    }
    this.#part(".course button").addEventListener("click", () => locate(this.#beacon));
    this.#part(".pin").addEventListener("click", () => chase(this.#beacon));
    this.#part(".report").addEventListener("click", () => report(this.#beacon));
  }

  /**
   * @param {Beacon} beacon
   * @param {Check | undefined} check
   * @param {Moment} moment
   */
  show(beacon, check, { clockS, here }) {
    if (beacon !== this.#beacon) this.#showBeacon(beacon);
    if (check !== this.#check) showCheck(this.#part(".check"), check);
    this.#beacon = beacon;
    this.#check = check;
    setText(this.#part(".age"), format.ago(ageOf(beacon, clockS)));
    setText(this.#part(".position-note"), positionNote(beacon, clockS));
    const hasOldPosition = beacon.latitude !== null && isPositionOld(beacon, clockS);
    this.#part(".position-note").classList.toggle("warning", hasOldPosition);
    this.#showWay(beacon, here);
    this.#showEvidence(beacon, clockS);
  }

  /** @param {string} selector */
  #part(selector) {
    return find(selector, this.node);
  }

  /** @param {Beacon} beacon */
  #showBeacon(beacon) {
    this.node.className = `beacon ${format.mood(beacon)}`;
    setText(this.#part(".category"), format.heading(beacon));
    setText(this.#part(".kind"), format.kind(beacon));
    // In groups to the eye, and whole when it is selected.
    this.#part(".hex-id").replaceChildren(...format.hexId(beacon.hex_id).split(" ").map((group) => element("strong", group)));
    setText(this.#part(".identity"), format.join([format.country(beacon), beacon.identity_text]));
    this.#showPosition(beacon);
    this.#showLocation(beacon);
    setTerms(this.#part("dl"), terms(beacon));
    // Levels at different stations do not make one curve.
    const isOfNetwork = beacon.stations.length > 1 || document.body.classList.contains("hub");
    this.#part(".hearers").replaceChildren(...(isOfNetwork ? hearerRows(beacon.stations) : []));
    drawHistory(this.#part(".history"), beacon.stations.length > 1 ? [] : beacon.history);
    this.#part(".findings").replaceChildren(
      ...beacon.errors.map(({ text }) => element("li", `Error: ${text}`)),
      ...beacon.warnings.map(({ text }) => element("li", `Warning: ${text}`)),
    );
    setText(this.#part(".hex"), beacon.hex);
    this.#part(".hex + table tbody").replaceChildren(...beacon.table.map(tableRow));
  }

  /** @param {Beacon} beacon */
  #showPosition(beacon) {
    for (const line of this.node.querySelectorAll(".place")) {
      line.toggleAttribute("hidden", beacon.latitude === null);
    }
    const point = pointOf(beacon);
    if (!point) return;
    setPhrases(this.#part(".minutes span"), beacon.position_text?.match(/\d[^NSEW]*[NSEW]/g) ?? []);
    setText(this.#part(".degrees span"), format.degrees(point));
  }

  /** @param {Beacon} beacon */
  #showLocation({ location, location_mgrs }) {
    this.#part(".location").hidden = !location;
    if (!location) return;
    const hasPlace = location.latitude !== null;
    const lines = placeLines(location);
    setText(this.#part(".claim"), location.text);
    this.#part(".claim").classList.toggle("warning", location.agrees_with_position === false);
    this.#part(".location .copied").hidden = !hasPlace;
    setText(this.#part(".location .copied span"), hasPlace ? lines[0] : null);
    const others = hasPlace ? [location_mgrs && `MGRS ${location_mgrs}`, ...lines.slice(1)] : lines;
    setText(this.#part(".other-places"), format.join(others, "\n"));
  }

  /**
   * @param {Beacon} beacon
   * @param {number} clockS
   */
  #showEvidence(beacon, clockS) {
    const { location } = beacon;
    const ageS = locationAgeS(beacon, clockS);
    setText(this.#part(".evidence"), location && evidenceText(beacon, format.old(ageS)));
    this.#part(".evidence").classList.toggle("warning", isOld(ageS) || location?.evidence.stale_orbits === true);
    const latest = bearingTexts(beacon, clockS).at(-1);
    setText(this.#part(".latest-bearing"), latest ? `Latest bearing: ${latest}` : null);
  }

  /**
   * @param {Beacon} beacon
   * @param {Here} here
   */
  #showWay(beacon, here) {
    const [target, way] = [targetOf(beacon), wayTo(beacon, here)];
    const bearing = way?.bearing;
    this.#part(".course").hidden = !target && !beacon.location?.candidates.length;
    this.#part(".course").classList.toggle("computed", isComputed(target));
    setPhrases(this.#part(".needle + span"), [
      bearing && `${bearing.text} ·`,
      way && (bearing ? `${way.range} (${format.nauticalMiles(way.rangeM)})` : `${way.range}, no bearing`),
      way && isComputed(target) && `to the ${target?.kind}`,
      target && !way && here.last && here.text,
    ]);
    setText(this.#part(".range-note"), way && (bearing?.isWide ?? true) ? `Range ${way.doubt}` : null);
    this.#part(".needle").hidden = !bearing;
    this.#part(".needle").style.transform = `rotate(${bearing?.degrees ?? 0}deg)`;
  }
}
