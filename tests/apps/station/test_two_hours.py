"""Two hours on the air, from samples to alerts: an ELT(DT) that flies and cancels, a PLB and a
test beacon. The capture holds only the stretches with a burst, each with its time."""

import json
import unittest

from beacons import ELT_DT_CANCELLATION, KM, coded_for_test, elt_dt, plb, utc
from program import records, run, to_the_millisecond
from running import ProcessTest

RATE, CENTER, LEAD_S = 12000, 406.033e6, 0.2
TAKE_OFF_S, SPEED_KM_PER_S = 1802, 0.11


def aircraft():
    """The schedule of T.001 2.2.1, with the operator in every fourth of the first 24 bursts."""
    times = [*range(0, 120, 5), *range(125, 300, 10), *range(325, 500, 30)]
    for i, flown_s in enumerate(times):
        yield TAKE_OFF_S + flown_s, elt_dt(60 + SPEED_KM_PER_S * flown_s * KM, 10,
                                           i < 24 and i % 4 == 1)
    for i in range(10):
        yield TAKE_OFF_S + 485 + 10 * i, ELT_DT_CANCELLATION


def walker():
    """No fix for five minutes; later one fix that is far off, and at last a walk of 4 km."""
    for time_s in range(600, 7200, 50):
        north_km = 40 if time_s == 3600 else 4 if time_s >= 6000 else 0
        yield time_s, plb() if time_s < 900 else plb(61 + north_km * KM, 8)


def tester():
    return ((time_s, coded_for_test(59, 11)) for time_s in range(24, 7200, 200))


EXPECTED = [
    (24, "test", "new"), (224, "test", "confirmed"),
    (600, "PLB", "new"), (650, "PLB", "confirmed"), (900, "PLB", "first_position"),
    (1802, "ELT(DT)", "new"), (1807, "ELT(DT)", "confirmed"),
    # 3 km take 27 s, and the next burst with offsets comes 30 s after the last alert.
    *((TAKE_OFF_S + flown_s, "ELT(DT)", "moved")
      for flown_s in (30, 60, 90, 125, 155, 185, 215, 245, 275, 325, 355, 385, 415, 445, 475)),
    (2287, "ELT(DT)", "cancelled"),
    (3600, "PLB", "conflict"), (3650, "PLB", "conflict"), (6000, "PLB", "moved"),
]


class TwoHours(ProcessTest):
    def write_capture(self, bursts):
        samples = {message: run("synth", "--rate", RATE, "--center", CENTER, "--gap", LEAD_S,
                                "--format=cs16", "-o", "-", message.hex).stdout
                   for message in {message for _, message in bursts}}
        captures = []
        with open(self.folder / "air.sigmf-data", "wb") as data:
            for time_s, message in bursts:
                captures.append({"core:sample_start": data.tell() // 4, "core:frequency": CENTER,
                                 "core:datetime": utc(time_s - LEAD_S)})
                data.write(samples[message])
        (self.folder / "air.sigmf-meta").write_text(json.dumps({
            "global": {"core:datatype": "ci16_le", "core:sample_rate": RATE,
                       "core:version": "1.0.0"},
            "captures": captures, "annotations": []}))

    def test_the_exact_sequence_of_alerts(self):
        bursts = sorted([*aircraft(), *walker(), *tester()], key=lambda burst: burst[0])
        self.write_capture(bursts)
        log = run("replay", "--json", "--on-alert", "cat >> told", "--status-interval", "100",
                  "air.sigmf-meta", cwd=self.folder).stdout
        self.assertEqual([(to_the_millisecond(frame["time"]), frame["hex"]) for frame in records(log, "frame")],
                         [(utc(time_s), message.hex) for time_s, message in bursts])

        alerts = records(log, "alert")
        self.assertEqual(
            [(to_the_millisecond(a["time"]), "test" if a["category"] == "test" else a["beacon_type"], a["event"])
             for a in alerts], [(utc(time_s), *rest) for time_s, *rest in EXPECTED])
        self.assertEqual(records((self.folder / "told").read_bytes()), alerts[2:])
        cancelled, = (alert for alert in alerts if alert["event"] == "cancelled")
        self.assertEqual((cancelled["aircraft_operator"], cancelled["position_age_s"]), ("SAS", 10))
        self.assertEqual(len(records(log, "status")), 2)
        self.assertEqual(records(run("decode", "--json", "-", stdin=log).stdout), records(log))


if __name__ == "__main__":
    unittest.main()
