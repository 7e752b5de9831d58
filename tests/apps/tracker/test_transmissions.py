"""Which receptions are one burst: the logs of several stations or captures, read together."""

import itertools
import random
import tempfile
import unittest
from pathlib import Path

from beacons import ELT_DT_CANCELLATION, KM, elt_dt, log, plb, utc
from program import records, run

STATIONS = [f"station {number}" for number in range(6)]


def read(*logs, kind="alert"):
    return records(run("decode", "--json", "-", stdin=b"".join(logs)).stdout, kind)


def events(*logs):
    return [alert["event"] for alert in read(*logs)]


def heard_by(number, *bursts, lag_s=0.0, **keys):
    """Every dongle has the same name, and each station's offsets count from its own start."""
    return b"".join(log((time_s + lag_s, message), station_name=STATIONS[number], source="rtl-sdr:1",
                        station_latitude=60 + number, station_longitude=10, cn0_dbhz=40 + number,
                        offset_s=time_s + 17 * number, **keys) for time_s, message in bursts)


class OneBurst(unittest.TestCase):
    def test_six_stations_in_every_order_give_one_unconfirmed_alert(self):
        lags_s = 0, 0.004, -0.03, 0.4, -0.9, 1.0
        orders = list(itertools.permutations(range(6)))
        found = read(*(heard_by(number, (100 + 10 * serial, plb(60, 10, serial=serial)), lag_s=lags_s[number])
                       for serial, order in enumerate(orders, 1) for number in order))
        self.assertEqual(len({alert["hex_id"] for alert in found}), len(orders))
        self.assertEqual([(a["event"], a["confirmed"], a["position_confirmed"], a["frame_count"]) for a in found],
                         [("new", False, False, 1)] * len(orders))

    def test_each_reception_keeps_its_own_station_place_time_and_level(self):
        frames = read(*(heard_by(number, (10, plb()), lag_s=number / 100) for number in range(6)), kind="frame")
        self.assertEqual([(f["station_name"], f["station_latitude"], f["time"], f["cn0_dbhz"]) for f in frames],
                         [(STATIONS[n], 60 + n, utc(10 + n / 100), 40 + n) for n in range(6)])

    def test_one_burst_in_two_captures_confirms_nothing(self):
        again = log((10.01, plb()), source="b", offset_s=3)
        self.assertEqual(events(log((10, plb()), source="a"), again), ["new"])

    def test_captures_without_a_time_may_hold_the_same_burst(self):
        one, two = (log((1, plb()), time=None, source=name) for name in "ab")
        self.assertEqual(events(one, two), ["new"])
        self.assertEqual(events(log((1, plb()), (51, plb()), time=None)), ["new", "confirmed"])

    def test_logs_with_no_time_name_or_place_are_told_apart_by_their_files(self):
        with tempfile.TemporaryDirectory() as folder:
            paths = [Path(folder, f"{number}.jsonl") for number in range(6)]
            for number, path in enumerate(paths):
                path.write_bytes(log((17 * number, plb()), time=None, source="standard input"))
            found = records(run("decode", "--json", *paths).stdout, "alert")
        self.assertEqual([alert["event"] for alert in found], ["new"])

    def test_a_clock_that_is_said_to_be_poor_confirms_nothing_within_its_doubt(self):
        for lag_s, expected in (50, ["new"]), (100, ["new", "confirmed"]):
            poor = heard_by(1, (10, plb()), lag_s=lag_s, time_source="name", time_uncertainty_s=60)
            self.assertEqual(events(heard_by(0, (10, plb())), poor), expected)

    def test_a_station_that_heard_more_of_it_refines_the_position(self):
        whole = plb(60.1, 10.1)
        found = read(heard_by(0, (10, whole.first_field_only())), heard_by(1, (10, whole)))
        self.assertEqual([(a["event"], a["confirmed"]) for a in found], [("new", False), ("finer_position", False)])


class WholeLogs(unittest.TestCase):
    FLIGHT = ([(10 * i, elt_dt(60 + 4 * i * KM, 10)) for i in range(5)]
              + [(50 + 10 * i, ELT_DT_CANCELLATION) for i in range(3)])

    def test_a_second_log_of_the_same_flight_neither_moves_nor_reactivates(self):
        first = heard_by(0, *self.FLIGHT)
        self.assertEqual(events(first)[-1], "cancelled")
        self.assertEqual(events(first, heard_by(1, *self.FLIGHT, lag_s=0.7)), events(first))

    def test_bursts_that_only_a_later_log_has_are_no_news(self):
        first = heard_by(0, *self.FLIGHT[1::2])
        self.assertEqual(events(first, heard_by(1, *self.FLIGHT[:5:2])), events(first))

    def test_any_order_of_receptions_ends_in_a_cancellation(self):
        lines = [heard_by(number, burst, lag_s=number / 5) for number in range(6) for burst in self.FLIGHT]
        for seed in range(20):
            random.Random(seed).shuffle(lines)
            found = events(*lines)
            self.assertNotIn("reactivated", found, seed)
            self.assertEqual(found.count("cancelled"), 1, seed)
            self.assertLessEqual(found.count("new"), 1, seed)

    def test_two_stations_that_each_heard_another_burst_confirm_in_either_order(self):
        one, two = heard_by(0, (10, plb())), heard_by(1, (60, plb()))
        for found in read(one, two), read(two, one):
            self.assertEqual([(a["event"], a["frame_count"]) for a in found], [("new", 1), ("confirmed", 2)])
            self.assertEqual((found[-1]["first_heard"], found[-1]["last_heard"]), (utc(10), utc(60)))


if __name__ == "__main__":
    unittest.main()
