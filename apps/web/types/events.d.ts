// What the page reads of the objects in docs/web.md.

interface Place {
  latitude: number | null;
  longitude: number | null;
}

interface Point {
  latitude: number;
  longitude: number;
}

interface Fix extends Place {
  state: "none" | "fixed" | "fresh" | "stale";
  accuracy_m: number | null;
  course_deg: number | null;
  age_s: number | null;
}

interface Step extends Point {
  starts_segment: boolean;
}

interface RouteStep extends Step {
  type: "route";
}

interface Candidate extends Point {
  uncertainty_m: number;
  probability: number;
}

// Its place and radius are null while it is ambiguous.
interface ComputedLocation extends Place {
  time: string | null;
  method: "satellite" | "levels" | "bearings" | "combined";
  uncertainty_m: number | null;
  candidates: Candidate[];
  area: Point[];
  moving: boolean;
  agrees_with_position: boolean | null;
  distance_from_position_m: number | null;
  evidence: { stale_orbits: boolean };
  text: string;
}

interface Located {
  location: ComputedLocation | null;
  location_place_text: string | null;
  location_evidence_text: string | null;
}

interface TakenBearing {
  age_s: number | null;
  from_latitude: number;
  from_longitude: number;
  bearing_deg: number;
  sigma_deg: number;
}

interface Alert extends Place, Located {
  type: "alert";
  event: string;
  time: string | null;
  category: string;
  test_alert: boolean;
  doubtful: boolean;
  hex_id: string;
  position_uncertainty_m: number | null;
}

interface Station extends Place {
  type: "station";
  name: string | null;
  run: string;
  forget_after_s: number;
  has_receiver: boolean;
  is_hub: boolean;
  takes_bearings: boolean;
  tiles: { url: string; min_zoom: number; max_zoom: number } | null;
}

interface Destination {
  name: string;
  state: "ok" | "failing" | "closed";
  waiting: number;
  dropped: number;
  failing_for_s: number | null;
  error: string | null;
}

interface Status {
  source: string | null;
  time_source: string | null;
  uptime_s: number;
  receiving: boolean;
  deafness_text: string | null;
  gain_mode: "fixed" | "auto" | "adaptive" | null;
  gain_db: number | null;
  gain_verdict: "good" | "low" | "high" | "lowered" | null;
  gain_text: string | null;
  noise_floor_dbfs_hz: number | null;
  clipped_fraction: number | null;
  cpu_load: number | null;
  effort: string;
  samples: number;
  lost_samples: number;
  reconnections: number;
  frames: number;
  mended_frames: number;
  poor_fit_frames: number;
  rejected: Record<string, number>;
  dropped_records: number;
  clock_set: boolean;
  hub: { stations: number; stations_in_trouble: number } | null;
  destinations: Destination[];
}

interface Health {
  type: "health";
  clock_s: number;
  clock_breaks: number;
  time: string | null;
  input_ended: boolean;
  status_age_s: number;
  status: Status | null;
  fix: Fix;
}

interface Listening {
  clock_s: number;
  station_latitude: number | null;
  station_longitude: number | null;
}

interface Reception extends Place, Listening {
  cn0_dbhz: number | null;
  level_dbfs: number | null;
  clipped: boolean | null;
  gain_db: number | null;
  frequency_hz: number | null;
}

interface Sighting extends Reception {
  antenna_level_dbhz: number | null;
  is_lower_bound: boolean;
}

interface BitRow {
  first_bit: number;
  last_bit: number;
  bits: string;
  field: string;
  meaning: string;
}

interface Peer extends Place {
  type: "peer";
  name: string;
  state: "ok" | "fault" | "unknown" | "retired";
  troubles: { component: string; error: string }[];
  last_record: string | null;
  uptime_s: number | null;
  noise_floor_dbfs_hz: number | null;
  receptions: number;
  refused_records: number;
  limited_records: number;
}

interface Hearer extends Place {
  name: string | null;
  last_heard: string | null;
  cn0_dbhz: number | null;
  clipped: boolean;
  relayed: boolean;
  overruled: boolean;
}

interface Bits {
  station_name: string | null;
  hex: string;
}

interface Disagreement {
  standing: Bits;
  overruled: Bits;
}

interface BeaconEvent extends Reception, Located {
  type: "beacon";
  id: number;
  slot: number;
  age_s: number | null;
  silent_since_s: number;
  alarm_frame_count: number;
  category: string;
  generation: string;
  protocol_name: string;
  beacon_type: string | null;
  hex: string;
  hex_id: string;
  hex_id_15: string;
  country: string | null;
  country_code: number;
  identity_text: string | null;
  emergency: string | null;
  homing: string | null;
  position_status: string;
  position_text: string | null;
  position_uncertainty_m: number | null;
  position_age_s: number | null;
  altitude_m: number | null;
  mgrs: string | null;
  utm: string | null;
  period_s: number | null;
  period_tolerance_s: number | null;
  first_heard: string | null;
  last_heard: string | null;
  heard_for_s: number;
  frame_count: number;
  confirmed: boolean;
  position_confirmed: boolean;
  test_alert: boolean;
  doubtful: boolean;
  fit: "good" | "mended" | "poor" | null;
  out_of_range: boolean;
  silent: boolean;
  stations: Hearer[];
  disagreement_count: number;
  disagreement: Disagreement | null;
  acknowledged: boolean;
  copies: unknown[] | null;
  error_probability: number | null;
  errors: { text: string }[];
  warnings: { text: string }[];
  table: BitRow[];
  history: Sighting[];
  missed: Listening[];
  location_age_s: number | null;
  location_mgrs: string | null;
  bearings: TakenBearing[];
}

interface Spectrum {
  type: "spectrum";
  line: number;
  frequency_hz: number;
  downlink: boolean;
  width_hz: number;
  density_dbfs_hz: number[];
}

interface Burst {
  type: "burst";
  first_line: number;
  line_count: number;
  frequency_hz: number | null;
  downlink_frequency_hz: number | null;
  generation: string;
  category: string;
}

type Verdict = "pass" | "fail" | "inconclusive" | "not_measured";

interface Judged {
  verdict: Verdict;
  label: string;
  clause: string | null;
}

interface Reading extends Judged {
  value_text: string | null;
  limit_text: string | null;
  note: string | null;
}

interface Check {
  type: "check";
  time: string | null;
  hex_id: string;
  category: string;
  verdict: Verdict;
  measurements: Record<string, Reading>;
  not_measured: Record<string, Reading>;
  checks: Record<string, Judged & { text: string | null }>;
  restored: boolean;
  setup: { advice: string | null };
}

type ReceiverEvent = Station | Health | BeaconEvent | Spectrum | Burst | RouteStep | Alert | Check | Peer;

// Text, or nothing to show.
type Phrase = string | false | null | undefined;
