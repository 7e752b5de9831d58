// A beacon in words for others: the report for the rescue centre, and the link for a navigation app.
import * as format from "./format.js";
import { pointOf } from "./geo.js";
import { bearingTexts, evidenceText, locationAgeS, placeTexts } from "./location.js";
import { ageOf, isOld } from "./roster.js";

/**
 * Each way to write the position that the receiver offers.
 * @param {Beacon} beacon
 */
export const notations = (beacon) => format.notations(pointOf(beacon), beacon.position_text, beacon.mgrs, beacon.utm);

/** @type {(beacon: Beacon, clockS: number) => number | null} */
function positionAgeS(beacon, clockS) {
  const ageS = ageOf(beacon, clockS);
  return ageS === null ? null : ageS + (beacon.position_age_s ?? 0);
}

/** @type {(beacon: Beacon, clockS: number) => boolean} */
export const isPositionOld = (beacon, clockS) => isOld(positionAgeS(beacon, clockS));

/**
 * @param {Beacon} beacon
 * @param {number} clockS
 */
export function positionQuality(beacon, clockS) {
  return [
    format.uncertainty(beacon),
    format.old(positionAgeS(beacon, clockS)),
    beacon.position_status === "coarse" && "coarse",
    beacon.position_confirmed ? "confirmed" : "unconfirmed",
  ];
}

/**
 * @param {Beacon} beacon
 * @param {number} clockS
 */
function locationLines(beacon, clockS) {
  const { location } = beacon;
  if (!location) return [];
  const details = [...placeTexts(beacon, location), evidenceText(beacon, format.old(locationAgeS(beacon, clockS)))];
  return [`Location (WGS 84): ${location.text}`, ...details.map((text) => `  ${text}`)];
}

/**
 * @param {Beacon} beacon
 * @param {Moment} moment
 */
export function report(beacon, { clockS, time, isConnected, isReplay, here, stationName }) {
  /** @type {(label: string, ...parts: Phrase[]) => Phrase} */
  const line = (label, ...parts) => parts.some(Boolean) && `${label}: ${format.join(parts, ", ")}`;
  const positions = notations(beacon);
  return format.join(
    [
      line("406 MHz beacon", format.heading(beacon), beacon.beacon_type, beacon.generation),
      line("Hex ID", format.hexId(beacon.hex_id)),
      beacon.doubtful && "DOUBTFUL: the last burst's identity or position may be wrong",
      beacon.location?.agrees_with_position === false &&
        "POSITION IN DOUBT: the beacon's own position and the computed location disagree",
      line("Identity", format.country(beacon), beacon.identity_text),
      line("Emergency", beacon.emergency),
      positions.length > 0 ? "Position (WGS 84):" : "Position: none from the beacon",
      ...positions.map((text) => `  ${text}`),
      positions.length > 0 && `  ${format.join(positionQuality(beacon, clockS), ", ")}`,
      ...locationLines(beacon, clockS),
      ...bearingTexts(beacon, clockS).map((text) => `Bearing: ${text}`),
      line("First heard", format.time(beacon.first_heard)),
      line("Last heard", format.time(beacon.last_heard), format.ago(ageOf(beacon, clockS))),
      line(
        "Signal",
        format.count(beacon.frame_count, "burst"),
        !beacon.confirmed && "identity not yet confirmed",
        format.relay(beacon) ?? format.megahertz(beacon.frequency_hz),
      ),
      line("Reported by", stationName),
      here.point && line("Reporter's position", format.degrees(here.point), here.text),
      line("Ages as of", format.time(time)),
      isReplay && "This is a replayed recording, and its ages do not count up to today",
      !isConnected && "The link to the station is lost, so later bursts are missing",
    ],
    "\n",
  );
}

/**
 * Apple's systems do not open the geo: links of RFC 5870.
 * @param {Target} target
 */
export function navigationLink({ point, radiusM, kind }) {
  const place = format.degrees(point).replace(" ", "");
  const what = kind === "computed area" ? "Middle of computed area" : "Computed location";
  const label = kind !== "position" && encodeURIComponent(`${what} ±${format.radius(radiusM)}`);
  return /iPhone|iPad|Macintosh/.test(navigator.userAgent)
    ? `https://maps.apple.com/?ll=${place}&q=${label || "Beacon"}`
    : `geo:${place}?q=${place}${label ? `(${label})` : ""}`;
}
