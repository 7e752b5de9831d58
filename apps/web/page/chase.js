// The chase view: one pinned beacon, to be read at a glance.
import { marksOf, nextBurst, trendOf } from "./bursts.js";
import { copyText, element, find, setText } from "./dom.js";
import * as format from "./format.js";
import { leg, pointOf } from "./geo.js";
import { navigationLink, notations, positionQuality, report } from "./report.js";
import { Switch, recall, remember } from "./saved.js";

const BARS = 12;
const TUNES_HZ = { rose: [660, 990], fell: [440, 294], steady: [523], unsure: [523] };
const TREND_SIGNS = { rose: "▲ +", fell: "▼ −" };
const AHEAD_WITHIN_DEG = 10;

/**
 * A beacon's self-test has its hex ID, and must not take its place.
 * @param {Beacon} beacon
 */
const pinOf = ({ hex_id, category }) => (category === "self-test" ? `${hex_id} self-test` : hex_id);

/** @param {number} turnDeg clockwise from the direction of travel, -180 to 180 */
function turnText(turnDeg) {
  const size = Math.round(Math.abs(turnDeg));
  if (size <= AHEAD_WITHIN_DEG) return "Ahead";
  if (size >= 180 - AHEAD_WITHIN_DEG) return "Behind";
  return `${size}° ${turnDeg > 0 ? "right" : "left"}`;
}

/**
 * @param {Beacon} beacon
 * @param {Here} here
 * @returns {{range?: string, turn: string, bearing?: Phrase, arrowDeg?: number}}
 */
function guidance(beacon, here) {
  const target = pointOf(beacon);
  if (!target && format.relay(beacon)) return { turn: "No position, and no level by satellite" };
  if (!target) return { turn: "No position: follow the level" };
  if (!here.point) return { turn: "No range without your own position" };
  const { rangeM, bearingDeg } = leg(here.point, target);
  const doubtM = (beacon.position_uncertainty_m ?? 0) + (here.accuracyM ?? 0);
  if (rangeM <= doubtM) {
    const range = `< ${format.distance(rangeM + doubtM)}`;
    return { range, turn: "Search here", bearing: "Too close for a bearing" };
  }
  const way = { range: format.distance(rangeM), bearing: format.bearing(bearingDeg) };
  if (here.courseDeg === null) return { ...way, turn: "North is up", arrowDeg: bearingDeg };
  const arrowDeg = ((bearingDeg - here.courseDeg + 540) % 360) - 180;
  return { ...way, turn: turnText(arrowDeg), arrowDeg };
}

/**
 * @param {Beacon} beacon
 * @param {Here} here
 */
function showGuidance(beacon, here) {
  const { range = null, turn, bearing, arrowDeg } = guidance(beacon, here);
  setText(find("#range"), range);
  setText(find("#turn"), turn);
  setText(find("#bearing"), bearing || null);
  setText(find("#dial-top"), here.courseDeg === null ? "N" : "AHEAD");
  find("#dial").toggleAttribute("hidden", arrowDeg === undefined);
  find("#dial").classList.toggle("from-north", here.courseDeg === null);
  find("#arrow").setAttribute("transform", `rotate(${(arrowDeg ?? 0).toFixed(1)})`);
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
  setText(find("#trend"), change ?? format.relay(beacon));
  find("#trend").className = trend?.way ?? "";
  const bars = marksOf(beacon).slice(-BARS).map(({ levelDbhz, strength }) => {
    if (levelDbhz === null) return element("span", "✕");
    const bar = element("i");
    bar.style.height = `${15 + 85 * strength}%`;
    return bar;
  });
  find("#bars").replaceChildren(...bars);
}

/**
 * @param {Beacon} beacon
 * @param {number} clockS
 * @param {boolean} isListening
 */
function showCountdown(beacon, clockS, isListening) {
  const next = isListening ? nextBurst(beacon, clockS) : "unknown";
  const missed = beacon.missed.filter(({ clock_s }) => clock_s > beacon.clock_s).length;
  const ago = `${format.duration(clockS - beacon.clock_s)} ago`;
  if (typeof next === "string") {
    setText(find("#countdown"), next === "overdue" ? "Late" : "–");
    setText(find("#tolerance"), null);
  } else {
    setText(find("#countdown"), next.inS > 0 ? `${Math.ceil(next.inS)} s` : "Now");
    setText(find("#tolerance"), next.inS > 0 ? `±${Math.ceil(next.toleranceS)}` : null);
  }
  setText(find("#last-burst"), missed > 0 ? `${missed} missed · ${ago}` : `Last ${ago}`);
  find("#last-burst").classList.toggle("warning", missed > 0 || next === "overdue");
}

export class Chase {
  #pin = recall("pin", "");
  #notation = Number(recall("notation", "0")) || 0;
  /** @type {Beacon | null} it stays if the receiver forgets it */
  #beacon = null;
  #report = () => "";
  #speaker;
  #onChange;

  /**
   * @param {import("./speaker.js").Speaker} speaker
   * @param {() => void} onChange
   */
  constructor(speaker, onChange) {
    this.#speaker = speaker;
    this.#onChange = onChange;
    this.tone = new Switch(find("#tone"), (isOn) => isOn && speaker.play(TUNES_HZ.rose));
    document.body.classList.toggle("chasing", this.#pin !== "" && recall("chasing", false));
    find("#view").addEventListener("click", () => this.#open(!this.isOpen));
    find("#position").addEventListener("click", () => {
      remember("notation", `${++this.#notation}`);
      onChange();
    });
    find("#copy-report").addEventListener("click", () => this.#copyReport());
    const dialog = /** @type {HTMLDialogElement} */ (find("dialog"));
    find("button", dialog).addEventListener("click", () => dialog.close());
  }

  get isOpen() {
    return document.body.classList.contains("chasing");
  }

  get beacon() {
    return this.#beacon;
  }

  /** @param {Beacon} beacon */
  pin(beacon) {
    this.#pin = pinOf(beacon);
    this.#beacon = beacon;
    remember("pin", this.#pin);
    this.#open(true);
  }

  /** @param {Beacon} beacon any beacon */
  put(beacon) {
    if (pinOf(beacon) !== this.#pin) return;
    const old = this.#beacon;
    // A reconnection brings earlier activations too.
    if (old && old.id !== beacon.id && (beacon.last_heard ?? "") < (old.last_heard ?? "")) return;
    this.#beacon = beacon;
    if (old?.id === beacon.id && beacon.frame_count > old.frame_count && this.tone.isOn) {
      if (!this.#speaker.isBlocked) this.#speaker.play(TUNES_HZ[trendOf(beacon)?.way ?? "steady"]);
    }
  }

  /** @param {Moment} moment */
  show({ clockS, here, isListening, stationName }) {
    setText(find("#view"), this.#pin && (this.isOpen ? "‹ List" : "Chase"));
    if (!this.isOpen) return;
    const beacon = this.#beacon;
    const point = pointOf(beacon);
    find("#chase").className = beacon?.category ?? "unheard";
    setText(find("#chase-id"), format.hexId(this.#pin.split(" ")[0]));
    setText(find("#chase-category"), beacon ? format.heading(beacon) : "NOT HEARD YET");
    setText(find("#chase-kind"), beacon && format.kind(beacon));
    setText(find("#own-fix"), here.text);
    find("#own-fix").classList.toggle("warning", !here.point);
    find("#chase").classList.toggle("unplaced", !point);
    find("#position").hidden = find("#navigate").hidden = !point;
    find("#copy-report").hidden = !beacon;
    if (!beacon) return;
    this.#report = () => report(beacon, clockS, here, stationName);
    showGuidance(beacon, here);
    showLevel(beacon);
    showCountdown(beacon, clockS, isListening);
    if (!point) return;
    const texts = notations(beacon);
    setText(find("#position-text"), texts[this.#notation % texts.length]);
    setText(find("#position-quality"), format.join(positionQuality(beacon, clockS)));
    find("#navigate").setAttribute("href", navigationLink(point));
  }

  /** @param {boolean} isOpen */
  #open(isOpen) {
    document.body.classList.toggle("chasing", isOpen);
    remember("chasing", isOpen);
    this.#onChange();
  }

  // It is shown too, to be read out over a radio.
  async #copyReport() {
    const dialog = /** @type {HTMLDialogElement} */ (find("dialog"));
    setText(find("pre", dialog), this.#report());
    dialog.showModal();
    const isCopied = await copyText(find("pre", dialog));
    if (isCopied) getSelection()?.removeAllRanges();
    setText(find("h2", dialog), isCopied ? "Report copied" : "Copy this report");
  }
}
