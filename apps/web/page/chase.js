// The chase view: one beacon, to be read at a glance.
import { marksOf, nextBurst, trendOf } from "./bursts.js";
import { copyOnTap } from "./clipboard.js";
import { element, find, setText } from "./dom.js";
import * as format from "./format.js";
import { turnDeg } from "./geo.js";
import { SEARCHABLE_M, TOO_CLOSE, isComputed, lackOfLevel, targetOf, wayTo } from "./guidance.js";
import { brief, isDoubtful, locationAgeS, locationNotations } from "./location.js";
import { isPositionOld, navigationLink, notations, positionQuality } from "./report.js";
import { ageOf, isOld } from "./roster.js";
import { Saved, Switch } from "./saved.js";

const BARS = 12;
const TUNES_HZ = { rose: [660, 990], fell: [440, 294], steady: [523], unsure: [523] };
const TREND_SIGNS = { rose: "▲ +", fell: "▼ −" };
const AHEAD_WITHIN_DEG = 10;

/** @param {number} arrowDeg clockwise from the direction of travel, -180 to 180 */
function turnText(arrowDeg) {
  const size = Math.round(Math.abs(arrowDeg));
  if (size <= AHEAD_WITHIN_DEG) return "Ahead";
  if (size >= 180 - AHEAD_WITHIN_DEG) return "Behind";
  return `${size}° ${arrowDeg > 0 ? "right" : "left"}`;
}

/**
 * @param {Beacon} beacon
 * @param {Here} here
 * @param {Way | null} way
 * @returns {{turn: string, advice?: string, arrowDeg?: number}}
 */
function directions(beacon, here, way) {
  const lack = lackOfLevel(beacon);
  const homing = lack ? "Use a direction finder" : "Follow the level";
  const target = targetOf(beacon);
  if (!target) return { turn: format.join(["No position", lack], ", and "), advice: homing };
  if (!way) return { turn: "No range without your own position" };
  if (!way.bearing) {
    if (way.doubtM <= SEARCHABLE_M && target.kind !== "computed area") return { turn: "Search here" };
    if (way.isLimitedByFix) return { turn: "No bearing", advice: "Get a better fix" };
    return { turn: isComputed(target) ? "In or near the area" : "No bearing", advice: homing };
  }
  if (here.courseDeg === null) return { turn: "North is up", arrowDeg: way.bearing.degrees };
  const arrowDeg = turnDeg(here.courseDeg, way.bearing.degrees);
  return { turn: turnText(arrowDeg), arrowDeg };
}

/**
 * @param {Beacon} beacon
 * @param {Here} here
 */
function showGuidance(beacon, here) {
  const way = wayTo(beacon, here);
  const { turn, advice, arrowDeg } = directions(beacon, here, way);
  setText(find("#range"), way?.range ?? null);
  setText(find("#turn"), turn);
  setText(find("#bearing"), way?.bearing?.text ?? advice ?? null);
  setText(find("#doubt"), way?.doubt ?? null);
  setText(find("#own-fix"), here.text);
  find("#own-fix").classList.toggle("warning", !here.point);
  setText(find("#dial-top"), here.courseDeg === null ? "N" : "AHEAD");
  find("#dial").toggleAttribute("hidden", arrowDeg === undefined);
  find("#dial").classList.toggle("from-north", here.courseDeg === null);
  find("#arrow").setAttribute("transform", `rotate(${(arrowDeg ?? 0).toFixed(1)})`);
}

/**
 * @param {Beacon} beacon
 * @param {Target} target
 * @param {number} clockS
 * @returns {{texts: string[], quality: Phrase[], isStale: boolean}}
 */
function describeTarget(beacon, target, clockS) {
  if (!isComputed(target)) {
    return { texts: notations(beacon), quality: positionQuality(beacon, clockS), isStale: isPositionOld(beacon, clockS) };
  }
  const ageS = locationAgeS(beacon, clockS);
  const what = target.kind === "computed area" ? target.kind : "computed";
  const quality = [`${what} ±${format.radius(target.radiusM)}`, format.old(ageS)];
  return { texts: locationNotations(beacon), quality, isStale: isOld(ageS) };
}

/** @param {Beacon} beacon */
function showLevel(beacon) {
  const trend = trendOf(beacon);
  const last = beacon.history.at(-1);
  const level = last && format.level(last.antenna_level_dbhz, last.is_lower_bound);
  setText(find("#level"), level ?? "–");
  find("#level").classList.toggle("long", (level?.length ?? 0) > 2);
  const change =
    trend?.way === "rose" || trend?.way === "fell"
      ? `${TREND_SIGNS[trend.way]}${Math.abs(trend.changeDb).toFixed(0)}`
      : trend?.way;
  setText(find("#trend"), change ?? null);
  find("#trend").className = trend?.way ?? "";
  setText(find("#no-level"), lackOfLevel(beacon));
  setText(find("#too-close"), last?.clipped ? `${TOO_CLOSE.words}. ${TOO_CLOSE.remedy}.` : null);
  const bars = marksOf(beacon).slice(-BARS).map(({ levelDbhz, strength }) => {
    if (levelDbhz === null) return element("span", "✕");
    const bar = element("i");
    bar.style.height = `${15 + 85 * strength}%`;
    return bar;
  });
  find("#bars").hidden = !level;
  find("#bars").replaceChildren(...bars);
}

/**
 * @param {Beacon} beacon
 * @param {Moment} moment
 */
function showCountdown(beacon, { clockS, isListening }) {
  const ageS = ageOf(beacon, clockS);
  const next = isListening && ageS !== null ? nextBurst(beacon, ageS) : "unknown";
  const missed = beacon.missed.filter(({ clock_s }) => clock_s > beacon.clock_s).length;
  if (typeof next === "string") {
    setText(find("#countdown"), next === "overdue" ? "Late" : "–");
    setText(find("#tolerance"), null);
  } else {
    setText(find("#countdown"), next.inS > 0 ? `${Math.ceil(next.inS)} s` : "Now");
    setText(find("#tolerance"), next.inS > 0 ? `±${Math.ceil(next.toleranceS)}` : null);
  }
  setText(find("#last-burst"), `${missed > 0 ? `${missed} missed ·` : "Last:"} ${format.ago(ageS)}`);
  find("#last-burst").classList.toggle("warning", missed > 0 || next === "overdue" || ageS === null);
}

export class Chase {
  #notation = new Saved("notation", 0);
  #hexId = "";
  #speaker;

  /**
   * @param {import("./speaker.js").Speaker} speaker
   * @param {() => void} redraw
   */
  constructor(speaker, redraw) {
    this.#speaker = speaker;
    this.tone = new Switch(find("#tone"), redraw);
    find("#tone").addEventListener("click", () => this.tone.isOn && speaker.play(TUNES_HZ.rose));
    find("#position").addEventListener("click", () => {
      this.#notation.value++;
      redraw();
    });
    copyOnTap(find("#copy-id"), () => this.#hexId);
  }

  /** @param {Beacon} beacon it has just sent a burst */
  sound(beacon) {
    if (!this.tone.isOn || this.#speaker.isBlocked) return;
    this.#speaker.play(TUNES_HZ[trendOf(beacon)?.way ?? "steady"]);
  }

  /**
   * @param {string} name as nameOf gives it
   * @param {Beacon | null} beacon null if the station does not have it
   * @param {Moment} moment
   */
  show(name, beacon, moment) {
    const target = beacon && targetOf(beacon);
    // The middle of an area is no place to go to for a team that is already there.
    const isInArea = beacon !== null && target?.kind === "computed area" && wayTo(beacon, moment.here)?.bearing === null;
    [this.#hexId] = name.split(" ");
    find("#chase").className = beacon ? format.mood(beacon) : "unheard";
    find("#chase").classList.toggle("by-level", beacon !== null && (!target || isInArea) && !lackOfLevel(beacon));
    find("main").classList.toggle("in-area", isInArea);
    find("main").classList.toggle("to-computed", isComputed(target));
    setText(find("#chase-id"), format.hexId(this.#hexId));
    setText(find("#chase-category"), beacon ? format.heading(beacon) : "NOT HEARD");
    setText(find("#chase-kind"), beacon && format.kind(beacon));
    find("#position").hidden = find("#navigate").hidden = !target || isInArea;
    setText(find("#navigate small"), isComputed(target) ? "computed" : null);
    find("#copy-report").hidden = !beacon;
    if (!beacon) return;
    showGuidance(beacon, moment.here);
    showLevel(beacon);
    showCountdown(beacon, moment);
    const { location } = beacon;
    setText(find("#computed"), location && brief(location, isComputed(target)));
    find("#computed").classList.toggle("warning", location !== null && isDoubtful(location));
    if (!target) return;
    const { texts, quality, isStale } = describeTarget(beacon, target, moment.clockS);
    setText(find("#position-text"), texts[this.#notation.value % texts.length]);
    setText(find("#position-quality"), format.join(quality));
    find("#position-quality").classList.toggle("warning", isStale);
    find("#navigate").setAttribute("href", navigationLink(target));
  }
}
