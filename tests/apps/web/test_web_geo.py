"""Holds the page's geometry, geo.js, to the values that util/geo.c puts in the records."""

import json
import unittest

from beacons import plb
from browser import PageTest

STATION = {"latitude": -41.3, "longitude": 179.9}

# From 14 km to 3,000 km, the largest range ring, and across the 180th meridian.
PLACES = (-41.25, 179.75), (-41.5, -179.75), (-45.0, 175.0), (-20.0, -160.0)


class Geometry(PageTest):
    def call(self, function, *arguments):
        return self.browser.evaluate(f"import('./geo.js').then(m => m.{function}(...{json.dumps(arguments)}))")

    def test_ranges_bearings_and_rings_are_those_of_the_records(self):
        self.serve("--station={latitude},{longitude}".format(**STATION))
        self.open((390, 844))
        for serial, place in enumerate(PLACES, 1):
            self.hear(plb(*place, serial=serial))
            frame = self.receiver.await_record("frame", serial)
            beacon = {key: frame[key] for key in STATION}
            leg = self.call("leg", STATION, beacon)
            on_ring = self.call("destination", STATION, leg["rangeM"], leg["bearingDeg"])
            with self.subTest(place):
                self.assertAlmostEqual(leg["rangeM"], frame["range_m"], delta=2e-4 * frame["range_m"])
                self.assertAlmostEqual(leg["bearingDeg"], frame["bearing_deg"], delta=0.1)
                self.assertLess(self.call("leg", on_ring, beacon)["rangeM"], 4e-4 * frame["range_m"])


if __name__ == "__main__":
    unittest.main()
