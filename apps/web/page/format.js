// Values for people to read. A value that is null gives null.

const METRES_PER_NAUTICAL_MILE = 1852;

/** @type {(write: (value: number) => string | null) => (value: number | null) => string | null} */
const known = (write) => (value) => (value === null ? null : write(value));

/** @type {(parts: Phrase[], separator?: string) => string} */
export const join = (parts, separator = " · ") => parts.filter(Boolean).join(separator);

/** @param {string} key */
export const words = (key) => key.replaceAll("_", " ");

/** @type {(value: number | null, decimals: number, unit: string) => string | null} */
export const quantity = (value, decimals, unit) =>
  value === null ? null : `${value.toFixed(decimals)} ${unit}`;

/** @type {(dbhz: number | null, isLowerBound: boolean) => string | null} */
export const level = (dbhz, isLowerBound) =>
  dbhz === null ? null : `${isLowerBound ? "≥" : ""}${dbhz.toFixed(0)}`;

/** @param {number} seconds */
export function duration(seconds) {
  const whole = Math.max(0, Math.floor(seconds));
  if (whole < 120) return `${whole} s`;
  if (whole < 7200) return `${Math.floor(whole / 60)} min`;
  if (whole < 172800) return `${Math.floor(whole / 3600)} h ${Math.floor(whole / 60) % 60} min`;
  return `${Math.floor(whole / 86400)} days`;
}

/** @param {number | null} ageS */
export const ago = (ageS) => (ageS === null ? "age unknown" : `${duration(ageS)} ago`);

/** @param {number | null} ageS */
export const old = (ageS) => (ageS === null ? "age unknown" : `${duration(ageS)} old`);

/** @param {number} metres */
export function distance(metres) {
  if (metres < 1000) return `${Math.round(metres)} m`;
  return `${Number((metres / 1000).toFixed(metres < 1e4 ? 2 : 1))} km`;
}

/**
 * Of a computed location, rounded up as the text output does it.
 * @param {number} metres
 */
export const radius = (metres) =>
  metres < 1e4 ? `${(Math.ceil(metres / 100) / 10).toFixed(1)} km` : `${Math.ceil(metres / 1000)} km`;

export const nauticalMiles = known((metres) =>
  quantity(metres / METRES_PER_NAUTICAL_MILE, 1, "NM"),
);

export const bearing = known(
  (degrees) => `${String(Math.round(degrees) % 360).padStart(3, "0")}° true`,
);

export const megahertz = known((hertz) => quantity(hertz / 1e6, 4, "MHz"));

export const percent = known((fraction) => quantity(100 * fraction, fraction < 0.01 ? 2 : 0, "%"));

/** @param {string | null} iso */
export const time = (iso) => iso && `${iso.slice(0, 10)} ${iso.slice(11, 19)} UTC`;

/** @type {(number: number, noun: string) => string} */
export const count = (number, noun) => `${number} ${noun}${number === 1 ? "" : "s"}`;

/** @param {string} name */
export const category = (name) => (name === "cancellation" ? "CANCELLED" : name.toUpperCase());

/** @param {{category: string, test_alert: boolean}} beacon */
export const heading = (beacon) => (beacon.test_alert ? "TEST ALERT" : category(beacon.category));

/** @param {Beacon} beacon */
export const kind = (beacon) =>
  join([
    beacon.beacon_type,
    beacon.doubtful && "DOUBTFUL",
    beacon.location?.agrees_with_position === false && "POSITION IN DOUBT",
    beacon.location?.moving && "MOVING",
    beacon.out_of_range && "out of range",
    (beacon.silent || (beacon.category === "distress" && beacon.isPast)) && "gone silent",
  ]);

/**
 * The class that gives it its colour.
 * @param {Beacon} beacon
 */
export const mood = (beacon) => (beacon.out_of_range || beacon.isPast ? "remote" : beacon.category);

/** @param {{position_uncertainty_m: number | null}} beacon */
export const uncertainty = ({ position_uncertainty_m: metres }) => metres !== null && `±${distance(metres)}`;

/** @param {Beacon} beacon */
export const relay = ({ copies }) =>
  copies && copies.length > 0 ? `through ${count(copies.length, "satellite")}` : null;

/** @param {Beacon} beacon */
export const country = (beacon) => `${beacon.country ?? "Unknown country"} (${beacon.country_code})`;

/** @param {string} digits in groups of five, as they are read out */
export const hexId = (digits) => digits.replace(/(.{5})(?=.)/g, "$1 ");

/** @param {Point} point */
export const degrees = ({ latitude, longitude }) => `${latitude.toFixed(5)}, ${longitude.toFixed(5)}`;

/**
 * @param {Point | null} point
 * @param {string | null} minutes as the station writes them, like the next two
 * @param {string | null} mgrs
 * @param {string | null} utm
 */
export function notations(point, minutes, mgrs, utm = null) {
  if (!point) return [];
  const texts = [minutes?.replace(/(\d) (\d)/g, "$1°$2"), degrees(point), mgrs && `MGRS ${mgrs}`, utm && `UTM ${utm}`];
  return texts.flatMap((text) => text || []);
}

/** @type {(source: string, metres: number | null) => string} */
export const accuracy = (source, metres) =>
  join([`${source} fix`, metres !== null && `±${distance(metres)}`], " ");
