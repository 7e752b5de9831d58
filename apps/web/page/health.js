// The receiver's health, and the signs that something is wrong.
import { element, find, setTerms, setText } from "./dom.js";
import * as format from "./format.js";

// The receiver reports every second while samples come.
const STALE_STATUS_S = 5;
const CLIPPING_FRACTION = 1e-3;
// Further from this device's time, a capture's is that of a recording.
const PRESENT_WITHIN_S = 300;

/**
 * @param {string} text
 * @param {"good" | "bad" | ""} mood
 * @param {string | null} trouble
 */
function showState(text, mood, trouble = null) {
  const state = find("#state");
  setText(state, text);
  state.className = `state ${mood}`;
  setText(find("#trouble"), trouble);
}

/** @param {Destination} destination */
function destinationText({ state, failing_for_s: failingS, waiting, dropped, error }) {
  return format.join([
    state === "failing" && failingS !== null ? `failing for ${format.duration(failingS)}` : state,
    state !== "ok" && error,
    waiting > 0 && `${waiting} waiting`,
    dropped > 0 && `${dropped} dropped`,
  ]);
}

/** @param {Status} status */
function terms(status) {
  const rejected = Object.entries(status.rejected).filter(([, count]) => count > 0);
  return {
    Source: status.source,
    "Up for": format.duration(status.uptime_s),
    Gain: format.join([format.quantity(status.gain_db, 1, "dB"), status.gain_mode, status.gain_text]),
    "Noise floor": format.quantity(status.noise_floor_dbfs_hz, 1, "dBFS/Hz"),
    Clipping: format.percent(status.clipped_fraction),
    "Lost samples": format.join([
      `${status.lost_samples}`,
      status.reconnections > 0 && format.count(status.reconnections, "reconnection"),
    ]),
    CPU: format.join([
      status.cpu_load !== null && `${format.percent(status.cpu_load)} of a core`,
      `effort ${format.words(status.effort)}`,
    ]),
    Frames: format.join([
      `${status.frames}`,
      status.mended_frames > 0 && `${status.mended_frames} mended`,
      status.poor_fit_frames > 0 && `${status.poor_fit_frames} with a poor fit`,
    ]),
    Rejected: format.join(rejected.map(([reason, count]) => `${count} ${format.words(reason)}`)),
    "Records dropped": status.dropped_records > 0 && `${status.dropped_records}`,
  };
}

/**
 * All that is wrong, the gravest first.
 * @param {Health} health
 * @returns {{state: string, text: string | null}[]}
 */
function troubles({ status, status_age_s: ageS, input_ended: hasEnded }) {
  const down = (status?.destinations ?? []).filter(({ state }) => state !== "ok");
  const outputTrouble = down.length > 0 && {
    state: "Output failing",
    text: down.map(({ name, error }) => `Records are not reaching ${format.join([name, error], ": ")}.`).join(" "),
  };
  // The radio no longer matters then, but an alert may still be owed.
  if (hasEnded) return outputTrouble ? [outputTrouble] : [];
  const isDeaf = status !== null && status.deafness_text !== null;
  const hasStalled = (status?.receiving === false && !isDeaf) || ageS > STALE_STATUS_S;
  const troubled = status?.hub?.stations_in_trouble ?? 0;
  return [
    isDeaf && { state: "Deaf", text: `The radio can hear no beacon: ${status.deafness_text}.` },
    hasStalled &&
      (status?.hub
        ? { state: "No broker", text: "The hub has no connection to its broker, and can hear no station." }
        : { state: "No samples", text: "The receiver is getting no samples, and can hear no beacon." }),
    outputTrouble,
    troubled > 0 && { state: `${format.count(troubled, "station")} in trouble`, text: null },
    status?.hub?.stations === 0 && { state: "No stations", text: null },
    status?.clock_set === false && {
      state: "Clock not set",
      text: "The clock is not set, so records have no time.",
    },
    (status?.clipped_fraction ?? 0) > CLIPPING_FRACTION && { state: "Clipping", text: null },
    status?.gain_verdict === "low" && { state: "Gain too low", text: null },
  ].flatMap((trouble) => trouble || []);
}

/**
 * Whether its present is that of a recording.
 * @param {Health} health
 */
export const isReplay = ({ time, status, input_ended }) =>
  input_ended ||
  (status?.time_source !== "clock" && Math.abs(Date.now() - Date.parse(time ?? "")) > 1000 * PRESENT_WITHIN_S);

/**
 * @param {Health} health
 * @param {boolean} hasReceiver
 */
export function showHealth(health, hasReceiver) {
  const { status } = health;
  document.body.classList.remove("lost");
  setTerms(find("#health"), status ? terms(status) : {});
  const destinations = status?.destinations ?? [];
  find("#destinations-panel").hidden = destinations.length === 0;
  find("#destinations").replaceChildren(
    ...destinations.flatMap((destination) => [
      element("dt", destination.name),
      Object.assign(element("dd", destinationText(destination)), { className: destination.state }),
    ]),
  );
  const found = troubles(health);
  if (!hasReceiver) {
    showState("No radio", "");
  } else if (found.length > 0) {
    const texts = found.map(({ text }) => text);
    showState(found[0].state, "bad", format.join(texts, " "));
  } else if (isReplay(health)) {
    showState(health.input_ended ? "Replay ended" : "Replay", "");
  } else if (!status) {
    showState("Starting", "");
  } else {
    showState("Listening", "good");
  }
}

/** @param {number} silentS */
export function showLost(silentS) {
  document.body.classList.add("lost");
  const trouble = `RECEIVER LOST for ${format.duration(silentS)}. A new distress will not show.`;
  showState("Disconnected", "bad", trouble);
}
