"""What the tracker reports for a sequence of frames."""

import unittest

from beacons import (CANCELLING, ELT_DT_CANCELLATION, KM, RETURN_LINK, coded_for_test, elt_dt,
                     every_minute, log, plb, sgb, utc)
from program import records, run


def alerts(data, *options):
    return records(run("decode", "--json", *options, "-", stdin=data).stdout, "alert")


def events(data, *options):
    return [alert["event"] for alert in alerts(data, *options)]


class Sequences(unittest.TestCase):
    def test_the_first_frame_alerts_and_the_second_confirms(self):
        new, confirmed = alerts(every_minute(*[plb(60, 10)] * 5))
        self.assertEqual((new["event"], new["notify"], new["confirmed"]), ("new", True, False))
        self.assertEqual((confirmed["event"], confirmed["frame_count"]), ("confirmed", 2))
        self.assertEqual((confirmed["first_heard"], confirmed["last_heard"]), (utc(0), utc(60)))

    def test_a_first_position_and_then_a_finer_one(self):
        located = plb(60.1, 10.1)
        self.assertEqual(events(every_minute(plb(), plb(), located.first_field_only(), located)),
                         ["new", "confirmed", "first_position", "finer_position"])

    def test_the_distances_of_message_field_45(self):
        for km, expected in (2.9, []), (3.1, ["moved"]), (19.8, ["moved"]), (20.2, ["conflict"]):
            with self.subTest(km=km):
                found = alerts(every_minute(sgb(60, 10), sgb(60, 10), sgb(60 + km * KM, 10)))[2:]
                self.assertEqual([alert["event"] for alert in found], expected)
                for alert in found:
                    self.assertAlmostEqual(alert["distance_m"], km * 1000, delta=20)
                    self.assertEqual(alert["previous_latitude"], 60)

    def test_a_slow_drift_adds_up(self):
        drift = every_minute(*(plb(60 + 1.1 * i * KM, 10) for i in range(8)))
        self.assertEqual([(a["event"], a["frame_count"]) for a in alerts(drift)[2:]],
                         [("moved", 4), ("moved", 7)])

    def test_a_move_across_the_date_line_is_short(self):
        found = alerts(every_minute(sgb(0, 179.98), sgb(0, -179.98)))[-1]
        self.assertEqual(found["event"], "moved")
        self.assertAlmostEqual(found["distance_m"], 4453, delta=10)

    def test_a_coarse_or_missing_position_keeps_the_fine_one_and_ages_it(self):
        for later in plb(60.1, 10.1).first_field_only(), plb():
            last = alerts(every_minute(plb(60.1, 10.1), later))[-1]
            self.assertEqual((last["event"], last["latitude"], last["position_age_s"]),
                             ("confirmed", 60.1, 60))

    def test_a_coarse_position_far_from_the_fine_one_conflicts(self):
        last = alerts(every_minute(plb(60.1, 10.1), plb(63, 10).first_field_only()))[-1]
        self.assertEqual((last["event"], last["latitude"], last["position_status"]),
                         ("conflict", 63, "coarse"))

    def test_cancellation_and_a_new_distress_after_it(self):
        flying = elt_dt(60, 10)
        found = alerts(every_minute(flying, *[ELT_DT_CANCELLATION] * 3, flying))
        self.assertEqual([(a["event"], a["category"], a["notify"]) for a in found],
                         [("new", "distress", True), ("cancelled", "cancellation", True),
                          ("reactivated", "distress", True)])
        self.assertEqual(found[1]["latitude"], 60)

    def test_a_half_heard_cancellation_neither_cancels_nor_reactivates(self):
        half = ELT_DT_CANCELLATION.first_field_only()
        self.assertEqual(events(every_minute(elt_dt(60, 10), half, ELT_DT_CANCELLATION, half)),
                         ["new", "confirmed", "cancelled"])

    def test_an_sgb_cancels_even_if_its_distress_was_missed(self):
        self.assertEqual(events(every_minute(*[sgb(60, 10, CANCELLING)] * 3)), ["cancelled"])

    def test_a_self_test_never_touches_the_distress_of_that_beacon(self):
        found = alerts(every_minute(plb(50, 0).as_self_test(), plb(), plb(50, 0).as_self_test()))
        self.assertEqual([(a["event"], a["category"], a["notify"], a["latitude"]) for a in found],
                         [("new", "self-test", False, 50), ("new", "distress", True, None),
                          ("confirmed", "self-test", False, 50)])

    def test_a_beacon_is_new_after_a_long_silence(self):
        bursts = log((0, plb()), (3700, plb()))
        self.assertEqual(events(bursts), ["new", "new"])
        self.assertEqual(events(bursts, "--forget-after", "2h"), ["new", "confirmed"])

    def test_a_flood_of_test_beacons_does_not_push_out_a_distress(self):
        flood = [(1 + i, coded_for_test(serial=1 + i)) for i in range(1100)]
        found = alerts(log((0, plb()), *flood, (1200, plb()), (1201, flood[0][1])))
        self.assertEqual([(a["event"], a["category"]) for a in found[-2:]],
                         [("confirmed", "distress"), ("new", "test")])


class Confirmation(unittest.TestCase):
    def test_a_frame_that_was_combined_with_the_first_burst_confirms_nothing(self):
        shared = log((0, plb(60, 10))) + log((50, plb(60, 10)), bursts=2, combined_span_s=50)
        self.assertEqual(events(shared), ["new"])
        last = alerts(shared + log((150, plb(60, 10)), bursts=2, combined_span_s=50))[-1]
        self.assertEqual((last["event"], last["frame_count"], last["position_confirmed"]),
                         ("confirmed", 3, True))

    def test_an_older_log_does_not_say_which_bursts_were_combined(self):
        self.assertEqual(events(log((0, plb()), (50, plb()), bursts=2)), ["new"])

    def test_the_position_is_confirmed_only_by_one_that_agrees(self):
        here = plb(60.1, 10.1)
        for second, expected in ((here, True), (plb(60.1 + 2 * KM, 10.1), True),
                                 (plb(60.1 + 4 * KM, 10.1), False), (plb(), False),
                                 (here.first_field_only(), False)):
            with self.subTest(second=second):
                found = alerts(every_minute(here, second))
                self.assertFalse(found[0]["position_confirmed"])
                self.assertEqual((found[-1]["confirmed"], found[-1]["position_confirmed"]),
                                 (True, expected))

    def test_a_jump_is_not_confirmed_by_the_positions_before_it(self):
        last = alerts(every_minute(plb(60, 10), plb(60, 10), plb(61, 10)))[-1]
        self.assertEqual((last["event"], last["position_confirmed"]), ("conflict", False))

    def test_each_alert_has_its_own_id(self):
        found = alerts(every_minute(plb(), plb(60, 10), plb(61, 10), plb(60, 10), plb(61, 10), plb(serial=2)))
        self.assertEqual(len({alert["alert_id"] for alert in found}), len(found))


class Merging(unittest.TestCase):
    def test_the_operator_of_an_elt_dt_stays_and_so_does_its_fine_position(self):
        found = alerts(log((0, elt_dt(60.24, 10)), (5, elt_dt(60.26, 10, with_operator=True)),
                           (10, elt_dt(60.28, 10))))
        self.assertEqual([(a["event"], a["aircraft_operator"], a["latitude"]) for a in found],
                         [("new", None, 60.24), ("confirmed", "SAS", 60.24),
                          ("moved", "SAS", 60.28)])

    def test_the_rotating_fields_of_an_sgb_add_up(self):
        last = alerts(every_minute(sgb(60, 10), sgb(60, 10, RETURN_LINK)))[-1]
        self.assertEqual((last["elapsed_h"], last["altitude_m"], last["position_age_s"]),
                         (3, 80, 660))
        self.assertEqual(list(last["earlier_fields"]), ["hdop", "vdop"])
        self.assertTrue(last["rls"]["type1_accepted"])

    def test_a_new_fix_does_not_take_the_old_altitude(self):
        last = alerts(every_minute(sgb(60, 10), sgb(60.01, 10, RETURN_LINK)))[-1]
        self.assertEqual((last["elapsed_h"], last["altitude_m"]), (3, None))


class Options(unittest.TestCase):
    MIXED = every_minute(plb(61, 10), coded_for_test())

    def test_categories_filter_and_notify_chooses(self):
        self.assertEqual([a["category"] for a in alerts(self.MIXED, "--categories",
                                                        "Test, system")],
                         ["test"])
        self.assertEqual([a["notify"] for a in alerts(self.MIXED, "--notify", "test")],
                         [False, True])
        refusal = run("decode", "--notify", "mayday", "-", status=2).stderr
        self.assertIn(b"distress,self-test", refusal)

    def test_range_and_bearing(self):
        located, unlocated = alerts(self.MIXED, "--station", "60N 10E")
        self.assertAlmostEqual(located["range_m"], 111421, delta=2)
        self.assertEqual((located["bearing_deg"], unlocated["range_m"]), (0, None))

    def test_text_marks_only_a_distress_as_an_alert(self):
        text = run("decode", "--station", "60,10", "-", stdin=self.MIXED).stdout.decode()
        self.assertEqual(text.count("ALERT"), 1)
        for part in ("ALERT: new beacon ***  DISTRESS  PLB", "61 00.000'N", "mlat=61.00000",
                     "111.42 km (60.16 NM), bearing 000", "Note: new beacon  TEST"):
            self.assertIn(part, text)

    def test_sit_185_follows_the_alerts(self):
        flight = every_minute(plb(), plb(60, 10), plb(60.1, 10), plb(61, 10), ELT_DT_CANCELLATION)
        text = run("decode", "--output", "sit185", "--sit-number", "7", "-", stdin=flight).stdout
        headings = [line.split(b"COSPAS-SARSAT ")[1] for line in text.splitlines()
                    if line.startswith(b"1. ")]
        self.assertEqual(headings[0], b"INITIAL ALERT (UNLOCATED)")
        self.assertEqual(headings[2:], [b"INITIAL LOCATED ALERT", b"POSITION UPDATE ALERT",
                                        b"POSITION CONFLICT ALERT", b"USER CANCELLATION ALERT"])
        self.assertIn(b"MSG NO 00012", text)


if __name__ == "__main__":
    unittest.main()
