// Follows the receiver's event stream, and hands each event to the part that shows it.
import { Alarm } from "./alarm.js";
import { BeaconList } from "./beacons.js";
import { showHealth, showLost } from "./health.js";
import { BeaconMap } from "./map.js";
import { Waterfall } from "./waterfall.js";

// An event comes every second, and a Wi-Fi link that has died reports no error.
const LOST_AFTER_S = 5;

const alarm = new Alarm(document.getElementById("sound"));
const map = new BeaconMap();
const list = new BeaconList((beacon) => map.locate(beacon));
const waterfall = new Waterfall();

// performance.now() stops while a phone sleeps.
const nowS = () => Date.now() / 1000;

const announced = new Set(); // distresses; it outlasts a reconnection
let clockLeadS = null; // the receiver's clock less ours
let heardAtS = nowS();
let triedAtS = 0;
let stream = null;

function announce(beacon) {
  const key = `${beacon.id} ${beacon.hex_id}`;
  if (beacon.category !== "distress") {
    announced.delete(key);
  } else if (!announced.has(key)) {
    announced.add(key);
    alarm.ring();
  }
}

const handlers = {
  // Each connection starts with this, and then gives the whole state again.
  station(station) {
    document.getElementById("station-name").textContent = station.name;
    list.clear();
    map.reset(station);
    waterfall.clear();
  },
  health(health) {
    clockLeadS = health.clock_s === null ? null : health.clock_s - nowS();
    showHealth(health);
    waterfall.explainSilence(health.status?.samples);
  },
  beacon(beacon) {
    clockLeadS = beacon.clock_s + beacon.age_s - nowS();
    announce(beacon);
    list.put(beacon);
    map.put(beacon);
  },
  burst: (burst) => waterfall.putBurst(burst),
  spectrum: (spectrum) => waterfall.putLine(spectrum),
};

// EventSource gives up for good after some failures, so the retries are made here.
function connect() {
  stream?.close();
  triedAtS = nowS();
  stream = new EventSource("api/events");
  stream.onmessage = ({ data }) => {
    heardAtS = nowS();
    const event = JSON.parse(data);
    handlers[event.type]?.(event);
  };
  stream.onerror = () => {
    stream.close();
    showLost(nowS() - heardAtS);
  };
}

function tick() {
  const isClosed = stream.readyState === EventSource.CLOSED;
  if (isClosed || nowS() - heardAtS > LOST_AFTER_S) {
    showLost(nowS() - heardAtS);
    if (isClosed || nowS() - triedAtS > LOST_AFTER_S) connect();
  }
  if (clockLeadS !== null) list.showAges(nowS() + clockLeadS);
}

connect();
setInterval(tick, 1000);
