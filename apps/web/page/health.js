// The receiver's health, and the signs that something is wrong.
import { find, setTerms, setText } from "./dom.js";
import * as format from "./format.js";

// The receiver reports every second while samples come.
const STALE_STATUS_S = 5;
const CLIPPING_FRACTION = 1e-3;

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

/** @param {Status} status */
function terms(status) {
  const rejected = Object.entries(status.rejected).filter(([, count]) => count > 0);
  return {
    Source: status.source,
    "Up for": format.duration(status.uptime_s),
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
    Frames: `${status.frames}`,
    Rejected: format.join(rejected.map(([reason, count]) => `${count} ${format.words(reason)}`)),
    "Records dropped": status.dropped_records > 0 && `${status.dropped_records}`,
  };
}

/** @param {Health} health */
export function showHealth({ status, status_age_s: ageS, input_ended: ended }) {
  document.body.classList.remove("lost");
  setTerms(find("#health"), status ? terms(status) : {});
  if (ended) {
    showState("Replay ended", "");
  } else if (status?.receiving === false || ageS > STALE_STATUS_S) {
    showState("No samples", "bad", "The receiver is getting no samples, and can hear no beacon.");
  } else if (!status) {
    showState("Starting", "");
  } else if ((status.clipped_fraction ?? 0) > CLIPPING_FRACTION) {
    showState("Clipping", "bad");
  } else {
    showState("Listening", "good");
  }
}

/** @param {number} silentS */
export function showLost(silentS) {
  document.body.classList.add("lost");
  const trouble = `RECEIVER LOST for ${format.duration(silentS)}. This page is out of date.`;
  showState("Disconnected", "bad", trouble);
}
