"""Locating while stations and a hub run."""

import json
import socket
import time
import unittest
from datetime import datetime, timezone

from apps.locator.geometry import RAFT, bearing_deg, miss_m, orbits, relayed
from beacons import plb
from broker import needs_broker
from running import wait_for
from stations import HubTest, now_s

UNPLACED = plb()
BEACON = (60.05, 10.05)


def elements_of(days_ago):
    epoch = datetime.fromtimestamp(time.time() - 86400 * days_ago, timezone.utc).strftime("%y%j")
    lines = [line[:68].replace("26001.5", f"{epoch}.5") for line in orbits().read_text().splitlines() if line[:2] in ("1 ", "2 ")]
    return "".join(f"{line}{sum(int(c) if c.isdigit() else c == '-' for c in line) % 10}\n" for line in lines)


def free_udp_port():
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@needs_broker
class Live(HubTest):
    def test_a_hub_takes_up_orbits_as_they_come_and_keeps_them_when_the_file_is_spoiled(self):
        path, sound = self.folder / "galileo.tle", self.folder / "sound.tle"
        sound.write_text(elements_of(0))
        self.begin(f"--orbits={path}")
        self.hub.await_notice("galileo.tle: No such file")
        path.write_text(sound.read_text())
        self.hub.await_notice("was read again")
        path.write_text("<html>")
        self.hub.await_notice("its earlier orbits stay in use")
        self.send("roof", relayed(UNPLACED, round(now_s()) - 2, elements=sound, station_name="roof"))
        new, located = self.told(2)
        self.assertEqual((new["event"], located["event"]), ("new", "located"))
        self.assertLess(miss_m(located["location"], RAFT), located["location"]["uncertainty_m"])

    def test_a_station_names_what_it_lacks_before_any_burst(self):
        path = self.folder / "old.tle"
        path.write_text(elements_of(30))
        station = self.start("listen", f"--device=udp://127.0.0.1:{free_udp_port()}", "--format=cu8", "--rate=125k",
                             "--center=1544.1M", "--satellite=galileo", f"--orbits={path}")
        station.await_notice("which is stale")
        station.await_notice("give --station")
        station.stop()

    def test_bearings_come_by_udp_and_from_stations(self):
        port = free_udp_port()
        self.begin(f"--bearings=udp://127.0.0.1:{port}")

        def send(place, error_deg=0, **keys):
            message = {"type": "BEARING", "bearing_type": "absolute", "latitude": place[0], "longitude": place[1],
                       "bearing": bearing_deg(place, BEACON) + error_deg, **keys}
            with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as sender:
                sender.sendto(json.dumps(message).encode(), ("127.0.0.1", port))

        self.hear("hill", UNPLACED, 30)
        self.told(1)
        send((60.0, 10.0), 90, source="krakensdr_doa")
        send((60.1, 10.0), source="yagi")
        self.hub.await_record("bearing", origin="yagi", hex_id=UNPLACED.hex_id)
        self.pass_time(20)
        self.hear("hill", UNPLACED, 0)
        send((60.0, 10.0), source="krakensdr_doa")
        self.hub.await_record("bearing", origin="krakensdr_doa")
        passed_on = {**self.hub.records("bearing")[0], "from_latitude": 60.05, "from_longitude": 10.2, "bearing_deg": 270}
        self.send("car", json.dumps(passed_on).encode(), "bearing")
        location = wait_for(lambda: [r for r in self.hub.records("location") if r["evidence"]["bearings"] == 3],
                            lambda: self.hub.records("location"))[0]
        self.assertLess(miss_m(location, BEACON), 600)
        self.assertEqual(len(self.hub.records("bearing")), 3)


if __name__ == "__main__":
    unittest.main()
