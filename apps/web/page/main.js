// Follows the receiver's event stream, and hands each event to the part that shows it.
import { Alarm } from "./alarm.js";
import { clearAlerts, putAlert } from "./alerts.js";
import { BeaconList } from "./beacons.js";
import { marksOf } from "./bursts.js";
import { Chase } from "./chase.js";
import { find, soon } from "./dom.js";
import { pointOf } from "./geo.js";
import { showHealth, showLost } from "./health.js";
import { BeaconMap } from "./map.js";
import { WakeLock, followDaylight } from "./screen.js";
import { Speaker } from "./speaker.js";
import { Waterfall } from "./waterfall.js";
import { Whereabouts } from "./whereabouts.js";

// An event comes every second, and a Wi-Fi link that has died reports no error.
const LOST_AFTER_S = 5;

const speaker = new Speaker();
const wakeLock = new WakeLock();
const alarm = new Alarm(speaker);
const chase = new Chase(speaker, show);
/** @type {BeaconMap} */
const map = new BeaconMap((beacon) => list.seek(beacon));
const showSoon = soon(show); // many events come at once on connecting
const list = new BeaconList({
  locate: (beacon) => map.locate(beacon),
  chase: (beacon) => chase.pin(beacon),
  redraw: showSoon,
});
const whereabouts = new Whereabouts((step) => {
  if (step) map.putStep("phone", step);
  showSoon();
});
const waterfall = new Waterfall();

// performance.now() stops while a phone sleeps.
const nowS = () => Date.now() / 1000;

/** The receiver's clock less ours. */
let clockLeadS = 0;
/** @type {string | null} */
let stationName = null;
let hasInputEnded = false;
let heardAtS = nowS();
let triedAtS = 0;
/** @type {EventSource | null} */
let stream = null;

/**
 * A burst is marked where the receiver was. Without a fix of its own, that is where the phone was.
 * @param {Beacon} beacon
 */
function placedMarks(beacon) {
  return marksOf(beacon).flatMap((mark) => {
    const point = pointOf(mark.station) ?? whereabouts.phoneAt(mark.clockS - clockLeadS);
    return point ? { ...mark, point } : [];
  });
}

/** Draws all that depends on the time or on where the team is. */
function show() {
  const here = whereabouts.here(nowS());
  const isListening = !hasInputEnded && nowS() - heardAtS <= LOST_AFTER_S;
  const moment = { clockS: nowS() + clockLeadS, here, isListening, stationName };
  chase.show(moment);
  if (!chase.isOpen) list.show(moment);
  const marked = chase.isOpen ? chase.beacon : list.firstUnplaced;
  const marks = marked?.latitude === null && !here.isFixed ? placedMarks(marked) : [];
  map.show(here, chase.isOpen ? marked : null, marks);
  find("#muted").hidden = !((alarm.isArmed || chase.tone.isOn) && speaker.isBlocked);
  wakeLock.hold(alarm.isArmed || chase.isOpen);
}

/** @param {ReceiverEvent} event */
function handle(event) {
  switch (event.type) {
    case "station": // each connection starts with this, and then gives the whole state again
      find("#station-name").textContent = stationName = event.name;
      clearAlerts();
      list.clear();
      map.reset(event);
      waterfall.clear();
      showSoon();
      break;
    case "health":
      if (event.clock_s !== null) clockLeadS = event.clock_s - nowS();
      hasInputEnded = event.input_ended;
      whereabouts.putFix(event.fix, nowS());
      showHealth(event);
      waterfall.explainSilence(event.status?.samples ?? 0);
      showSoon();
      break;
    case "beacon":
      clockLeadS = event.clock_s + event.age_s - nowS();
      alarm.put(event);
      chase.put(event);
      list.put(event);
      map.put(event);
      showSoon();
      break;
    case "check":
      list.putCheck(event);
      break;
    case "route":
      map.putStep("station", event);
      break;
    case "alert":
      putAlert(event);
      break;
    case "burst":
      waterfall.putBurst(event);
      break;
    case "spectrum":
      waterfall.putLine(event);
      break;
  }
}

// EventSource gives up for good after some failures, so the retries are made here.
function connect() {
  stream?.close();
  triedAtS = nowS();
  stream = new EventSource("api/events");
  stream.onmessage = ({ data }) => {
    heardAtS = nowS();
    handle(JSON.parse(data));
  };
  stream.onerror = () => {
    stream?.close();
    showLost(nowS() - heardAtS);
  };
}

function tick() {
  const isClosed = stream?.readyState === EventSource.CLOSED;
  if (isClosed || nowS() - heardAtS > LOST_AFTER_S) {
    showLost(nowS() - heardAtS);
    if (isClosed || nowS() - triedAtS > LOST_AFTER_S) connect();
  }
  whereabouts.refresh(nowS());
  alarm.vibrate();
  showSoon();
}

followDaylight();
show();
connect();
setInterval(tick, 1000);
