// Taking a bearing in the chase view: a tap on the map or typed degrees, and then Send.
import { find, setText } from "./dom.js";
import * as format from "./format.js";
import { leg } from "./geo.js";
import { post } from "./link.js";
import { nowS } from "./roster.js";
import { POOREST_FIX_M } from "./whereabouts.js";

const SENT_SHOWN_S = 8;

/**
 * Why no bearing can be taken from here; null if one can.
 * @param {Here} here
 */
function lackOfFix({ point, accuracyM, text }) {
  if (!point) return `${text}. A bearing needs your own position.`;
  return (accuracyM ?? 0) > POOREST_FIX_M ? `${text} is too poor for a bearing.` : null;
}

/** @param {string} text */
function parseDegrees(text) {
  const degrees = /^\d+([.,]\d*)?°?$/.test(text.trim()) ? parseFloat(text.replace(",", ".")) : NaN;
  return degrees <= 360 ? degrees : null;
}

export class BearingForm {
  #degrees = /** @type {HTMLInputElement} */ (find("#bearing-degrees"));
  /** @type {{hexId: string, run: string, fix: Point | null} | null} as last shown */
  #subject = null;
  /** @type {string | null} the beacon that the form is open for */
  #hexId = null;
  /** @type {Point | null} where the team was when it aimed, since a car moves on before Send */
  #from = null;
  #isSending = false;
  /** @type {string | null} */
  #failure = null;
  #sent = { text: "", atS: 0 };
  #redraw;

  /** @param {() => void} redraw */
  constructor(redraw) {
    this.#redraw = redraw;
    find("#take-bearing").addEventListener("click", () => this.#open(this.#subject?.hexId ?? null));
    find("#cancel-bearing").addEventListener("click", () => this.#open(null));
    find("#send-bearing").addEventListener("click", () => this.#send());
    this.#degrees.addEventListener("input", () => this.#aimAfresh());
    // This puts a phone's keyboard away, and so uncovers the preview.
    this.#degrees.addEventListener("keydown", ({ key }) => key === "Enter" && this.#degrees.blur());
  }

  get isOpen() {
    return this.#hexId !== null;
  }

  /** @returns {Aim | null} */
  get aim() {
    const degrees = parseDegrees(this.#degrees.value);
    return this.isOpen && this.#from && degrees !== null ? { from: this.#from, degrees } : null;
  }

  /** @param {Point} point that was tapped on the map */
  aimAt(point) {
    const fix = this.#subject?.fix;
    if (!this.isOpen || !fix || this.#isSending) return;
    this.#degrees.value = `${Math.round(leg(fix, point).bearingDeg) % 360}`;
    this.#aimAfresh();
  }

  /**
   * @param {Beacon | null} beacon the one that is chased
   * @param {Here} here
   * @param {Station | null} station
   */
  show(beacon, here, station) {
    const lack = station?.takes_bearings ? lackOfFix(here) : "This page only shows logs, so it takes no bearings.";
    this.#subject = beacon && station && { hexId: beacon.hex_id, run: station.run, fix: lack ? null : here.point };
    if (this.#hexId !== this.#subject?.hexId) this.#hexId = null;
    if (this.#degrees.value !== "") this.#from ??= this.#subject?.fix ?? null;
    document.body.classList.toggle("aiming", this.isOpen);
    find("#bearing-form").hidden = !this.isOpen;
    find("#take-bearing").hidden = this.isOpen || !beacon || beacon.category === "self-test";
    const isJustSent = beacon && !this.isOpen && nowS() - this.#sent.atS < SENT_SHOWN_S;
    setText(find("#bearing-sent"), isJustSent ? this.#sent.text : null);

    const { aim } = this;
    const typo = this.#degrees.value !== "" && "Give 0 to 360 degrees from true north.";
    const trouble = this.#failure ?? (aim ? null : lack ?? typo);
    const step = aim
      ? `Send ${format.bearing(aim.degrees)} if the dashed line runs where the antenna points.`
      : "Tap the map where the antenna points, or type the degrees. North is up.";
    setText(find("#bearing-advice"), this.#isSending ? "Sending…" : trouble || step);
    find("#bearing-advice").classList.toggle("warning", Boolean(trouble));
    find("#send-bearing").toggleAttribute("disabled", !aim || this.#isSending);
    // What is on its way cannot be called back, and its outcome must be seen.
    find("#cancel-bearing").toggleAttribute("disabled", this.#isSending);
    this.#degrees.disabled = this.#isSending;
  }

  /** @param {string | null} hexId null closes it */
  #open(hexId) {
    this.#hexId = hexId;
    this.#degrees.value = "";
    this.#aimAfresh();
  }

  #aimAfresh() {
    this.#from = this.#failure = null;
    this.#redraw();
  }

  async #send() {
    const [{ aim }, subject] = [this, this.#subject];
    if (!aim || !subject) return;
    const query = new URLSearchParams({
      run: subject.run,
      hex_id: subject.hexId,
      latitude: aim.from.latitude.toFixed(6),
      longitude: aim.from.longitude.toFixed(6),
      bearing_deg: aim.degrees.toFixed(1),
    });
    [this.#isSending, this.#failure] = [true, null];
    this.#redraw();
    const answer = await post(`bearing?${query}`);
    const reason = await answer?.text().catch(() => null);
    this.#isSending = false;
    if (answer?.ok) {
      this.#sent = { text: `Bearing ${format.bearing(aim.degrees)} sent`, atS: nowS() };
      this.#open(null);
    } else {
      this.#failure = `NOT SENT. ${reason?.trim() || "The station did not answer."}`;
      this.#redraw();
    }
  }
}
