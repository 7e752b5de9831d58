"""The demonstration starts, shows three stations that hear one beacon, and leaves nothing running."""

import json
import re
import socket
import sys
import unittest
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

from broker import needs_broker
from program import RX406
from running import ProcessTest, wait_for


@needs_broker
class Demonstration(ProcessTest):
    def test_three_stations_hear_one_beacon(self):
        demo = self.start(
            "-B", Path(__file__).parents[3] / "scripts/demo_hub.py", RX406, "--web=0", program=sys.executable
        )
        self.addCleanup(demo.stop)
        demo.await_notice("following the stations")
        page = re.search(r"http://\S+/", demo.stderr)[0]

        def get(route):
            with build_opener(ProxyHandler({})).open(page + "api/" + route) as response:
                return json.load(response)

        wait_for(
            lambda: any(len(beacon["stations"]) == 3 for beacon in get("beacons")),
            lambda: (get("beacons"), demo.stderr),
        )
        wait_for(
            lambda: {station["name"] for station in get("stations")} == {"north", "south", "east"},
            lambda: get("stations"),
        )
        demo.stop()
        with self.assertRaises(ConnectionRefusedError):
            socket.create_connection(("127.0.0.1", int(re.search(r"stations at \S+ port (\d+)", demo.stderr)[1])))


if __name__ == "__main__":
    unittest.main()
