// Follows the receiver's event stream, and hands each event to the part that shows it.
import { Alarm } from "./alarm.js";
import { BeaconList } from "./beacons.js";
import { find } from "./dom.js";
import { showHealth, showLost } from "./health.js";
import { BeaconMap } from "./map.js";
import { Waterfall } from "./waterfall.js";

// An event comes every second, and a Wi-Fi link that has died reports no error.
const LOST_AFTER_S = 5;

const alarm = new Alarm(find("#sound"));
const map = new BeaconMap();
const list = new BeaconList((beacon) => map.locate(beacon));
const waterfall = new Waterfall();

// performance.now() stops while a phone sleeps.
const nowS = () => Date.now() / 1000;

/** @type {Set<string>} distresses; it outlasts a reconnection */
const announced = new Set();
/** @type {number | null} the receiver's clock less ours */
let clockLeadS = null;
let heardAtS = nowS();
let triedAtS = 0;
/** @type {EventSource | null} */
let stream = null;

/** @param {Beacon} beacon */
function announce(beacon) {
  const key = `${beacon.id} ${beacon.hex_id}`;
  if (beacon.category !== "distress") {
    announced.delete(key);
  } else if (!announced.has(key)) {
    announced.add(key);
    alarm.ring();
  }
}

/** @param {ReceiverEvent} event */
function handle(event) {
  switch (event.type) {
    case "station": // each connection starts with this, and then gives the whole state again
      find("#station-name").textContent = event.name;
      list.clear();
      map.reset(event);
      waterfall.clear();
      break;
    case "health":
      clockLeadS = event.clock_s === null ? null : event.clock_s - nowS();
      showHealth(event);
      waterfall.explainSilence(event.status?.samples ?? 0);
      break;
    case "beacon":
      clockLeadS = event.clock_s + event.age_s - nowS();
      announce(event);
      list.put(event);
      map.put(event);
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
  if (clockLeadS !== null) list.showAges(nowS() + clockLeadS);
}

connect();
setInterval(tick, 1000);
