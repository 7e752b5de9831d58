// What the parts of the page hand to one another.

interface Beacon extends BeaconEvent {
  isPast: boolean; // silent for so long that its next burst would be a new beacon's
  raisedS: number; // when it was first heard, or raised its alarm again
}

// Where the team is.
interface Here {
  point: Point | null; // null unless it can be used now
  last: Point | null; // however old
  accuracyM: number | null;
  courseDeg: number | null;
  isFixed: boolean;
  text: string;
}

interface Moment {
  clockS: number; // the station's
  time: string | null; // likewise, in UTC
  here: Here;
  isConnected: boolean;
  isReplay: boolean;
  isListening: boolean;
  stationName: string | null;
}

// What the team is led to.
interface Target {
  point: Point;
  radiusM: number;
  area: Point[];
  kind: "position" | "computed location" | "computed area";
}

// A bearing that has not been sent yet.
interface Aim {
  from: Point;
  degrees: number;
}

// From the team to a beacon.
interface Way {
  rangeM: number;
  range: string;
  doubtM: number;
  doubt: string;
  isLimitedByFix: boolean;
  bearing: { degrees: number; text: string; isWide: boolean } | null; // null inside the doubt
}

// A burst, heard or missed.
interface Mark {
  clockS: number;
  levelDbhz: number | null;
  isLowerBound: boolean;
  strength: number; // 0 to 1, among that beacon's bursts
  station: Place;
}

// Newer than the types in Debian's TypeScript, and missing from some browsers.
interface ScreenLock {
  released: boolean;
  release(): Promise<void>;
}
interface Navigator {
  readonly wakeLock?: { request(type: "screen"): Promise<ScreenLock> };
  readonly userActivation?: { hasBeenActive: boolean };
}
