// Joins the parts: each event goes to the one that keeps it, and all are drawn from the roster.
import { Alarm } from "./alarm.js";
import { clearAlerts, putAlert } from "./alerts.js";
import { BeaconList } from "./beacons.js";
import { BearingForm } from "./bearing_form.js";
import { Chase } from "./chase.js";
import { find, setText, soon } from "./dom.js";
import { isUnplaced } from "./guidance.js";
import { isReplay, showHealth, showLost } from "./health.js";
import { Link } from "./link.js";
import { BeaconMap } from "./map.js";
import { Navigation } from "./navigation.js";
import { Network } from "./network.js";
import { ReportView } from "./report_view.js";
import { Roster, nameOf, nowS } from "./roster.js";
import { Saved } from "./saved.js";
import { WakeLock, followDaylight } from "./screen.js";
import { Speaker } from "./speaker.js";
import { Trail } from "./trail.js";
import { Waterfall } from "./waterfall.js";
import { Whereabouts } from "./whereabouts.js";

const drawSoon = soon(draw); // many events come at once on connecting
const warnSoon = soon(warn, setTimeout);
const roster = new Roster();
const network = new Network();
const speaker = new Speaker(drawSoon);
const wakeLock = new WakeLock();
const navigation = new Navigation(show);
const pin = new Saved("pin", "", drawSoon); // the beacon that was last chased
const alarm = new Alarm(roster, speaker, { reveal, redraw: show });
const chase = new Chase(speaker, show);
const reportView = new ReportView(() => {
  const { chase } = navigation.view;
  navigation.open(chase ? { chase } : {});
});
/** @type {BeaconMap} */
const map = new BeaconMap({ beacon: (beacon) => list.seek(beacon), point: (point) => bearingForm.aimAt(point) });
const bearingForm = new BearingForm(show);
const list = new BeaconList({
  locate: (beacon) => map.locate(beacon),
  chase: (beacon) => navigation.open({ chase: (pin.value = nameOf(beacon)) }),
  report: (beacon) => openReport(nameOf(beacon)),
  redraw: drawSoon,
});
const trail = new Trail(roster);
const whereabouts = new Whereabouts((position) => {
  if (position) trail.putFix(position);
  drawSoon();
});
const waterfall = new Waterfall();
const link = new Link(handle, show);

/** @type {Station | null} */
let station = null;
/** @type {Health | null} */
let health = null;

/** @param {Beacon} beacon a distress */
function reveal(beacon) {
  list.reveal(beacon);
  map.heed();
  navigation.open({});
}

/** @param {string} name */
function openReport(name) {
  navigation.open({ ...navigation.view, report: name });
  reportView.copy();
}

/** @type {(beacons: Beacon[], name?: string) => Beacon | null} */
const named = (beacons, name) => beacons.find((beacon) => nameOf(beacon) === name) ?? null;

/** @returns {Moment} */
function present() {
  const { clockS } = roster;
  const utcMs = health?.time ? Date.parse(health.time) + 1000 * (clockS - health.clock_s) : null;
  return {
    clockS,
    time: utcMs === null ? null : new Date(utcMs).toISOString(),
    here: whereabouts.here(nowS()),
    isConnected: link.isUp,
    isListening: link.isUp && !health?.input_ended,
    isReplay: health !== null && (station?.has_receiver || station?.is_hub) === true && isReplay(health),
    stationName: station?.name ?? null,
  };
}

/** Apart from the drawing, since a tab in the background is not drawn, and must still sound and change its title. */
function warn() {
  const { beacons } = roster;
  alarm.show(beacons, named(beacons, navigation.view.chase), link.isUp);
  if (!link.isUp) showLost(link.silentS);
}

function draw() {
  const [{ beacons }, { peers }, { view }, moment] = [roster, network, navigation, present()];
  const chased = named(beacons, view.chase);
  document.body.classList.toggle("chasing", Boolean(view.chase));
  setText(find("#view"), view.chase ? "‹ List" : pin.value && "Resume");
  if (view.chase) chase.show(view.chase, chased, moment);
  else list.show(beacons, moment);
  bearingForm.show(chased, moment.here, station);
  reportView.show(Boolean(view.report), named(beacons, view.report), moment);

  const marked = view.chase ? chased : beacons.find(({ latitude, isPast }) => latitude === null && !isPast);
  const marks = marked && isUnplaced(marked) && !moment.here.isFixed ? trail.marksOf(marked) : [];
  // Another beacon's dot could be taken for the one that is chased.
  const mapped = view.chase ? beacons.filter((beacon) => beacon === chased) : beacons;
  const [{ here, clockS }, { steps }, { isOpen: isAiming, aim }] = [moment, trail, bearingForm];
  map.show({ chased: view.chase ?? null, beacons: mapped, peers, here, clockS, marks, steps, isAiming, aim });
  network.show();
  find("#muted").hidden = !((alarm.isArmed || chase.tone.isOn) && speaker.isBlocked);
  wakeLock.hold(alarm.isArmed || Boolean(view.chase));
}

function show() {
  warn();
  draw();
}

/** @param {Station} event it begins each connection, and the whole state then comes again */
function begin(event) {
  if (event.run !== roster.run) list.clearChecks();
  station = event;
  roster.begin(event);
  find("#station-name").textContent = event.name;
  document.body.classList.toggle("no-radio", !event.has_receiver);
  document.body.classList.toggle("hub", event.is_hub);
  network.clear();
  clearAlerts();
  map.reset(event);
  waterfall.clear();
}

/** @param {BeaconEvent} event */
function putBeacon(event) {
  const { beacon, before, isRaised } = roster.put(event);
  trail.putBeacon(beacon, before);
  if (isRaised) list.admit(beacon);
  if (isRaised && !navigation.view.chase) map.heed();
  const isChased = nameOf(beacon) === (navigation.view.chase ?? pin.value);
  if (isChased && before && beacon.frame_count > before.frame_count) chase.sound(beacon);
}

/** @param {ReceiverEvent} event */
function handle(event) {
  switch (event.type) {
    case "route":
      return map.putStep(event);
    case "alert":
      return putAlert(event);
    case "burst":
      return waterfall.putBurst(event);
    case "spectrum":
      return waterfall.putLine(event);
    case "station":
      begin(event);
      break;
    case "health":
      health = event;
      roster.setClock(event);
      whereabouts.putFix(event.fix, nowS());
      showHealth(event, (station?.has_receiver || station?.is_hub) ?? true);
      waterfall.explainSilence(event.status?.samples ?? 0);
      break;
    case "beacon":
      putBeacon(event);
      break;
    case "peer":
      network.put(event);
      break;
    case "check":
      list.putCheck(event);
      break;
  }
  warnSoon();
  drawSoon();
}

function tick() {
  link.mend();
  whereabouts.refresh(nowS());
  warn();
  alarm.vibrate();
  drawSoon();
}

find("#view").addEventListener("click", () => navigation.open(navigation.view.chase ? {} : { chase: pin.value }));
find("#copy-report").addEventListener("click", () => openReport(navigation.view.chase ?? ""));
followDaylight();
show();
setInterval(tick, 1000);
