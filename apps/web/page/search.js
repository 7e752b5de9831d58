// Finding beacons by what a person types or pastes.
import * as format from "./format.js";

/**
 * Without case, accents, spaces or punctuation.
 * @param {string} text
 */
const bare = (text) => text.normalize("NFKD").toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");

/**
 * An ID has no letter O, so that is a zero.
 * @type {(beacon: Beacon, typed: string) => boolean}
 */
function hasId({ hex_id, hex_id_15 }, typed) {
  const digits = typed.replace(/^0x/, "").replaceAll("o", "0");
  return [hex_id, hex_id_15].some((id) => id.toLowerCase().includes(digits));
}

/** @type {(beacon: Beacon, typed: string) => boolean} */
const hasName = (beacon, typed) =>
  [beacon.identity_text, format.heading(beacon), format.kind(beacon), format.country(beacon)].some(
    (name) => bare(name ?? "").includes(typed),
  );

/**
 * The query is tried whole, as an ID in groups, and then as words in any order.
 * @param {Beacon[]} beacons
 * @param {string} query
 */
export function search(beacons, query) {
  /** @param {string[]} words */
  const having = (words) =>
    beacons.filter((beacon) => words.every((word) => hasId(beacon, word) || hasName(beacon, word)));
  const whole = having([bare(query)]);
  return whole.length > 0 ? whole : having(query.split(/\s+/).map(bare));
}
