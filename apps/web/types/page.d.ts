// What the parts of the page hand to one another.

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
  clockS: number; // the receiver's
  here: Here;
  isListening: boolean;
  stationName: string | null;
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
