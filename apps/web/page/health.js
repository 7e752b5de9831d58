// The receiver's health, and the signs that something is wrong.
import { setTerms, setText } from "./dom.js";
import * as format from "./format.js";

// The receiver reports every second while samples come.
const STALE_STATUS_S = 5;
const CLIPPING_FRACTION = 1e-3;

function showState(text, mood, trouble = null) {
  const state = document.getElementById("state");
  setText(state, text);
  state.className = `state ${mood}`;
  setText(document.getElementById("trouble"), trouble);
}

function terms(status) {
  const rejected = Object.entries(status.rejected).filter(([, count]) => count > 0);
  return {
    Source: status.source,
    "Up for": format.duration(status.uptime_s),
    "Noise floor": format.quantity(status.noise_floor_dbfs_hz, 1, "dBFS/Hz"),
    Clipping: format.quantity(100 * status.clipped_fraction, 2, "%"),
    "Lost samples": format.join([
      `${status.lost_samples}`,
      status.reconnections > 0 && format.count(status.reconnections, "reconnection"),
    ]),
    CPU: `${Math.round(100 * status.cpu_load)} % of a core, effort ${format.words(status.effort)}`,
    Frames: `${status.frames}`,
    Rejected: format.join(rejected.map(([reason, count]) => `${count} ${format.words(reason)}`)),
    "Records dropped": status.dropped_records,
  };
}

export function showHealth({ status, status_age_s: ageS, input_ended: ended }) {
  document.body.classList.remove("lost");
  setTerms(document.getElementById("health"), status ? terms(status) : {});
  if (ended) {
    showState("Replay ended", "");
  } else if (status?.receiving === false || ageS > STALE_STATUS_S) {
    showState("No samples", "bad", "The receiver is getting no samples, and can hear no beacon.");
  } else if (!status) {
    showState("Starting", "");
  } else if (status.clipped_fraction > CLIPPING_FRACTION) {
    showState("Clipping", "bad");
  } else {
    showState("Listening", "good");
  }
}

export function showLost(silentS) {
  document.body.classList.add("lost");
  const trouble = `RECEIVER LOST for ${format.duration(silentS)}. This page is out of date. Retrying…`;
  showState("Disconnected", "bad", trouble);
}
