// What a beacon's bursts say: whether its level rose, and when the next is due.

// A smaller change is within the scatter of the receiver's own estimate.
const LEAST_CHANGE_DB = 1;
// From a burst's start until it shows on the page.
const DECODING_S = 3;
// A narrower scale would make scatter look like a slope.
const LEAST_SCALE_DB = 10;
// After so many silent periods, the beacon is out of range or off.
const MOST_PERIODS_AHEAD = 10;

/**
 * Those heard and those missed, oldest first. A missed one has no level.
 * @param {Beacon} beacon
 * @returns {Mark[]}
 */
export function marksOf({ history, missed }) {
  const levels = history.flatMap(({ antenna_level_dbhz }) => antenna_level_dbhz ?? []);
  const highest = Math.max(...levels);
  const spanDb = Math.max(LEAST_SCALE_DB, highest - Math.min(...levels));
  return [
    ...history.filter(({ antenna_level_dbhz }) => antenna_level_dbhz !== null),
    ...missed.map((burst) => ({ ...burst, antenna_level_dbhz: null, is_lower_bound: false })),
  ]
    .map(({ antenna_level_dbhz: levelDbhz, ...burst }) => ({
      clockS: burst.clock_s,
      levelDbhz,
      isLowerBound: burst.is_lower_bound,
      strength: levelDbhz === null ? 0 : 1 - (highest - levelDbhz) / spanDb,
      station: { latitude: burst.station_latitude, longitude: burst.station_longitude },
    }))
    .sort((a, b) => a.clockS - b.clockS);
}

/**
 * The last burst against the one before it. A level that is only a lower bound may be the higher
 * of the two, whatever it reads.
 * @param {Beacon} beacon
 * @returns {{way: "rose" | "fell" | "steady" | "unsure", changeDb: number} | null}
 */
export function trendOf({ history }) {
  if (history.length < 2) return null;
  const [before, last] = history.slice(-2);
  if (before.antenna_level_dbhz === null || last.antenna_level_dbhz === null) return null;
  const changeDb = last.antenna_level_dbhz - before.antenna_level_dbhz;
  if (changeDb >= LEAST_CHANGE_DB && !before.is_lower_bound) return { way: "rose", changeDb };
  if (changeDb <= -LEAST_CHANGE_DB && !last.is_lower_bound) return { way: "fell", changeDb };
  return { way: before.is_lower_bound || last.is_lower_bound ? "unsure" : "steady", changeDb };
}

/**
 * Each interval is random within its tolerance, so every burst that is missed widens the window,
 * until there is nothing left to count down to.
 * @param {Beacon} beacon
 * @param {number} ageS of its last burst
 * @returns {{inS: number, toleranceS: number} | "unknown" | "overdue"}
 */
export function nextBurst({ period_s: periodS, period_tolerance_s }, ageS) {
  if (!periodS) return "unknown";
  for (let count = 1; ; count++) {
    const toleranceS = Math.sqrt(count) * (period_tolerance_s ?? 0);
    const inS = count * periodS - ageS;
    if (inS + toleranceS + DECODING_S > 0) return { inS, toleranceS };
    if (toleranceS > periodS / 4 || count >= MOST_PERIODS_AHEAD) return "overdue";
  }
}
