// Where the team is: by the station's fix, or by the phone's own.
import { find } from "./dom.js";
import * as format from "./format.js";
import { pointOf } from "./geo.js";
import { Switch } from "./saved.js";

// Both sources report once a second, and a car goes over 100 m in this time.
export const STALE_AFTER_S = 5;
// A fix from Wi-Fi or the phone network would put a level or a bearing on the wrong road.
export const POOREST_FIX_M = 100;
// Slower than a walk, the course from a GPS is noise.
const LEAST_SPEED_M_PER_S = 0.5;
const PHONE_OPTIONS = { enableHighAccuracy: true, maximumAge: 0, timeout: 1000 * STALE_AFTER_S };

/** @type {(trouble: string, last?: Point | null) => Here} */
const lost = (trouble, last = null) => ({
  point: null,
  last,
  accuracyM: null,
  courseDeg: null,
  isFixed: false,
  text: trouble,
});

export class Whereabouts {
  /** @type {Fix | null} */
  #fix = null;
  #fixHeardAtS = 0;
  /** @type {GeolocationPosition | null} */
  #phone = null;
  /** @type {string | null} */
  #refusal = null;
  /** @type {number | null} */
  #watch = null;
  #isAsking = false;
  #onPhone;

  /** @param {(position: GeolocationPosition | null) => void} onPhone gets each fix, and null for other news */
  constructor(onPhone) {
    this.#onPhone = onPhone;
    /** @type {Switch} */
    this.usePhone = new Switch(find("#phone"), () => {
      this.#followPhone(this.usePhone.isOn);
      onPhone(null);
    });
    this.#followPhone(this.usePhone.isOn);
  }

  /**
   * @param {Fix} fix
   * @param {number} nowS
   */
  putFix(fix, nowS) {
    this.#fix = fix;
    this.#fixHeardAtS = nowS;
  }

  /**
   * One source never stands in for the other: the station may be far from the phone.
   * @param {number} nowS
   */
  here(nowS) {
    return this.usePhone.isOn ? this.#byPhone(nowS) : this.#byStation(nowS);
  }

  /**
   * @param {number} nowS
   * @returns {Here}
   */
  #byStation(nowS) {
    const fix = this.#fix;
    if (!fix || fix.state === "none") return lost("No GPS fix");
    const point = pointOf(fix);
    const silentS = nowS - this.#fixHeardAtS;
    const isFixed = fix.state === "fixed";
    if (!isFixed && (fix.state === "stale" || silentS > STALE_AFTER_S)) {
      return lost(`GPS fix stale: ${format.duration((fix.age_s ?? 0) + silentS)} old`, point);
    }
    const text = isFixed ? "Fixed station" : format.accuracy("GPS", fix.accuracy_m);
    return { point, last: point, accuracyM: fix.accuracy_m, courseDeg: fix.course_deg, isFixed, text };
  }

  /**
   * @param {number} nowS
   * @returns {Here}
   */
  #byPhone(nowS) {
    if (this.#refusal || !this.#phone) return lost(this.#refusal ?? "No phone fix yet");
    const { accuracy, heading, speed } = this.#phone.coords;
    const point = pointOf(this.#phone.coords);
    const ageS = nowS - this.#phone.timestamp / 1000;
    if (ageS > STALE_AFTER_S) return lost(`Phone fix stale: ${format.duration(ageS)} old`, point);
    const hasCourse = Number.isFinite(heading) && (speed ?? 0) >= LEAST_SPEED_M_PER_S;
    const courseDeg = hasCourse ? heading : null;
    const text = format.accuracy("Phone", accuracy);
    return { point, last: point, accuracyM: accuracy, courseDeg, isFixed: false, text };
  }

  /**
   * A phone that lies still tells its watchers nothing, so it is asked.
   * @param {number} nowS
   */
  refresh(nowS) {
    const ageS = nowS - (this.#phone?.timestamp ?? 0) / 1000;
    if (this.#watch === null || this.#refusal || this.#isAsking || ageS < STALE_AFTER_S / 2) return;
    this.#isAsking = true;
    navigator.geolocation.getCurrentPosition(
      (position) => {
        this.#isAsking = false;
        this.#putPhone(position);
      },
      () => (this.#isAsking = false),
      PHONE_OPTIONS,
    );
  }

  /** @param {boolean} isOn */
  #followPhone(isOn) {
    if (this.#watch !== null) navigator.geolocation.clearWatch(this.#watch);
    this.#watch = this.#phone = null;
    this.#refusal = isSecureContext ? null : "Phone GPS needs HTTPS";
    if (!isOn || this.#refusal) return;
    this.#watch = navigator.geolocation.watchPosition(
      (position) => this.#putPhone(position),
      ({ code, PERMISSION_DENIED }) => {
        if (code === PERMISSION_DENIED) this.#refusal = "Phone GPS not allowed";
      },
      PHONE_OPTIONS,
    );
  }

  /** @param {GeolocationPosition} position */
  #putPhone(position) {
    this.#phone = position;
    this.#refusal = null;
    this.#onPhone(position);
  }
}
