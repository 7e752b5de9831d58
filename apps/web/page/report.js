// A beacon in words for others: the report for the rescue centre, and the link for a navigation app.
import * as format from "./format.js";
import { pointOf } from "./geo.js";
import { ageOf } from "./roster.js";

// In this time a raft drifts, or a person walks, some hundreds of metres.
const OLD_POSITION_S = 15 * 60;

/**
 * Each way to write the position that the receiver offers.
 * @param {Beacon} beacon
 */
export function notations(beacon) {
  const point = pointOf(beacon);
  if (!point) return [];
  return [
    beacon.position_text?.replace(/(\d) (\d)/g, "$1°$2"),
    format.degrees(point),
    beacon.mgrs && `MGRS ${beacon.mgrs}`,
    beacon.utm && `UTM ${beacon.utm}`,
  ].flatMap((text) => text || []);
}

/** @type {(beacon: Beacon, clockS: number) => number | null} */
function positionAgeS(beacon, clockS) {
  const ageS = ageOf(beacon, clockS);
  return ageS === null ? null : ageS + (beacon.position_age_s ?? 0);
}

/** @type {(beacon: Beacon, clockS: number) => boolean} */
export const isPositionOld = (beacon, clockS) => (positionAgeS(beacon, clockS) ?? Infinity) > OLD_POSITION_S;

/**
 * @param {Beacon} beacon
 * @param {number} clockS
 */
export function positionQuality(beacon, clockS) {
  const ageS = positionAgeS(beacon, clockS);
  return [
    format.uncertainty(beacon),
    ageS === null ? "age unknown" : `${format.duration(ageS)} old`,
    beacon.position_status === "coarse" && "coarse",
    beacon.position_confirmed ? "confirmed" : "unconfirmed",
  ];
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
      line("Identity", format.country(beacon), beacon.identity_text),
      line("Emergency", beacon.emergency),
      positions.length > 0 ? "Position (WGS 84):" : "Position: none from the beacon",
      ...positions.map((text) => `  ${text}`),
      positions.length > 0 && `  ${format.join(positionQuality(beacon, clockS), ", ")}`,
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
 * @param {Point} point
 */
export function navigationLink(point) {
  const place = format.degrees(point).replace(" ", "");
  return /iPhone|iPad|Macintosh/.test(navigator.userAgent)
    ? `https://maps.apple.com/?ll=${place}&q=Beacon`
    : `geo:${place}?q=${place}`;
}
