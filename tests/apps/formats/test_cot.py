"""--output cot."""

import os
import re
import time
import unittest
from datetime import datetime
from xml.etree import ElementTree

from beacon_bits import flip
from beacons import (CANCELLING, ELT_DT_CANCELLATION, coded_for_test, elt_dt, every_minute, plb,
                     sgb, utc)
from program import records, run
from running import ProcessTest


def events(*arguments, stdin=b""):
    text = run("decode", "--output", "cot", *arguments, stdin=stdin).stdout
    return [ElementTree.fromstring(each) for each in re.findall(rb"(?s)<\?xml.*?</event>", text)]


def heard(*messages, options=()):
    return events(*options, "-", stdin=every_minute(*messages))


def each(found, name):
    return [event.get(name) for event in found]


def place(event):
    return tuple(round(float(event.find("point").get(name)), 2) for name in ("lat", "lon"))


class Cot(ProcessTest):
    def test_a_distress_has_what_atak_needs_for_an_alert(self):
        for message in plb(-33.5, -70.25), sgb(-33.5, -70.25):
            [event] = heard(message)
            [frame] = records(run("decode", "--json", message.hex).stdout)
            self.assertEqual([event.get(name) for name in ("type", "how", "time", "start", "stale")],
                             ["b-a-o-tbl", "m-g", utc(0), utc(0), utc(3600)])
            self.assertEqual(place(event), (-33.5, -70.25))
            self.assertEqual(set(event.find("point").attrib), {"lat", "lon", "hae", "ce", "le"})
            self.assertAlmostEqual(float(event.find("point").get("ce")),
                                   frame["position_uncertainty_m"], delta=1)
            self.assertEqual(set(event.find("detail/link").attrib), {"uid", "type", "relation"})
            self.assertEqual(event.find("detail/emergency").attrib, {"type": "406 MHz beacon"})  # which no server repeats
            self.assertIn(message.hex_id, event.get("uid"))

    def test_each_burst_renews_one_marker_at_the_best_position(self):
        found = heard(plb(60, 10), plb(60.1, 10), plb(60.1, 10), plb(),
                      options=["--forget-after=10min"])
        self.assertEqual(len(set(each(found, "uid"))), 1)
        self.assertEqual(each(found, "stale"), [utc(600 + 60 * i) for i in range(4)])
        self.assertEqual(list(map(place, found)), [(60, 10)] + [(60.1, 10)] * 3)
        self.assertIn("1 min old", found[-1].findtext("detail/remarks"))

    def test_a_cancellation_withdraws_it_and_a_new_distress_brings_it_back(self):
        for distress, end in (elt_dt(60, 10), ELT_DT_CANCELLATION), (sgb(60, 10), sgb(60, 10, CANCELLING)):
            found = heard(distress, end, end, distress, options=["--categories=distress"])
            self.assertEqual(each(found, "type"), ["b-a-o-tbl", "b-a-o-can", "b-a-o-can", "b-a-o-tbl"])
            self.assertEqual(len(set(each(found, "uid"))), 1)
            self.assertEqual(found[1].find("detail/emergency").attrib, {"cancel": "true"})
            self.assertEqual(place(found[1]), (60, 10))
            self.assertEqual(heard(end)[0].get("uid"), found[0].get("uid"))

    def test_a_test_is_never_an_emergency_and_leaves_one_alone(self):
        distress, *tests = heard(plb(60, 10), plb(60, 10).as_self_test(), coded_for_test(60, 10),
                                 sgb(60, 10, CANCELLING).as_self_test(), options=["--notify=all"])
        tests += events("--test-alert")
        self.assertEqual(each(tests, "type"), ["a-n-G"] * 4)
        self.assertEqual(tests[0].get("stale"), utc(660))
        for event in tests:
            self.assertIsNone(event.find("detail/emergency"))
            self.assertIn("TEST", event.find("detail/contact").get("callsign"))
            self.assertNotIn(event.get("uid"), distress.get("uid"))

    def test_no_position_is_told_and_not_drawn(self):
        found = heard(plb(), plb(), plb(), coded_for_test(), plb(60, 10), options=["--station=59,9"])
        self.assertEqual(each(found, "type"), ["b-t-f", "b-t-f", "b-a-o-tbl"])
        self.assertEqual(len(set(each(found, "uid"))), 3)
        self.assertRegex(found[0].findtext("detail/remarks"), f"DISTRESS.*{plb().hex_id}.*NO POSITION")
        self.assertEqual(found[0].get("uid").split(".")[-1], found[0].find("detail/__chat").get("messageId"))
        self.assertEqual((place(found[0]), found[0].find("point").get("ce")), ((0, 0), "9999999"))

    def test_hex_is_dated_now_unless_it_cannot_be_trusted(self):
        before = int(time.time())
        [event] = events(plb(60, 10).hex, plb(60, 10).hex_id, flip(plb(60, 10).hex, 25, 86, 87, 88, 89))
        start = datetime.fromisoformat(event.get("start").replace("Z", "+00:00")).timestamp()
        self.assertTrue(before <= start <= time.time())

    def test_a_name_stays_text(self):
        name = "</event><a b=\"&'> Tromsø"
        [event] = heard(plb(60, 10), options=["--station-name", name])
        self.assertIn(name, event.findtext("detail/remarks"))
        [event] = heard(plb(60, 10), options=["--station-name", os.fsdecode(b"Troms\xf8\x01")])
        self.assertIn("Troms??", event.findtext("detail/remarks"))

    def test_a_command_gets_one_document(self):
        run("decode", "--on-alert-format=cot", "--on-alert", "cat > got", "-",
            stdin=every_minute(ELT_DT_CANCELLATION), cwd=self.folder)
        self.assertEqual(ElementTree.parse(self.folder / "got").getroot().get("type"), "b-a-o-can")


if __name__ == "__main__":
    unittest.main()
