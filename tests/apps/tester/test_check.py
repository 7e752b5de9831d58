"""`rx406 check` as a technician runs it, on captures and on a mock radio."""

import contextlib
import re

from mock_rtl_tcp import Server, read_commands
from program import records, run
from running import ProcessTest

PASS, FAIL, INCONCLUSIVE = 0, 3, 4
WIDE = ("--format", "cs16", "--rate", "256k", "--center", "406.05M")
NARROW = ("--format", "cs16", "--rate", "12k", "--center", "406.031M")
# Wide enough for an FGB to pass.
FGB_ONLY = ("--format", "cs16", "--rate", "64k", "--center", "406.031M")
CALIBRATED = ("--reference-ppm", "0.1")
# A ship's EPIRB in distress.
DISTRESS = "5014EB281409A68D03CB4000000000"


def samples(*arguments, stream=FGB_ONLY, cn0=80):
    return run("synth", *stream, "--cn0", cn0, "-o", "-", *arguments).stdout


def check(capture, *options, status, stream=FGB_ONLY):
    return records(run("check", "-", *stream, "--json", *options, stdin=capture, status=status).stdout)


def encoded(*fields):
    """The message's record."""
    return records(run("encode", "--json", *fields).stdout)[0]


def having(verdict, record):
    return {key for key, row in {**record["measurements"], **record["checks"]}.items()
            if row["verdict"] == verdict}


class Captures(ProcessTest):
    def test_a_sound_beacon_of_each_generation_passes(self):
        fgb, sgb = check(samples("--self-test", "fgb", "sgb", stream=WIDE), *CALIBRATED, status=PASS, stream=WIDE)
        self.assertEqual((fgb["channel"], fgb["verdict"], sgb["verdict"]), ("D", "pass", "pass"))
        self.assertIn("power_dbm", fgb["not_measured"])

    def test_an_uncalibrated_clock_judges_neither_frequency_nor_chip_rate(self):
        fgb, sgb = check(samples("--self-test", "--ppm", 8, "fgb", "sgb", stream=WIDE), status=INCONCLUSIVE,
                         stream=WIDE)
        self.assertEqual(having("inconclusive", fgb), {"frequency_hz"})
        self.assertEqual(having("inconclusive", sgb), {"frequency_hz", "chip_rate_hz"})

    def test_a_carrier_further_off_than_any_clock_fails_without_calibration(self):
        for megahertz, status in ((406.5, FAIL), (405.9, FAIL), (406.095, INCONCLUSIVE)):
            stream = ("--format", "cs16", "--rate", "12k", "--center", f"{megahertz}M")
            capture = samples("--self-test", "--frequency", f"{megahertz}M", "fgb", stream=stream)
            [record] = check(capture, f"--frequency={megahertz}M", status=status, stream=stream)
            self.assertEqual(having("fail", record), {"frequency_hz"} if status == FAIL else set())

    def test_a_beacon_in_service_must_not_be_test_coded(self):
        capture = samples("--self-test", "fgb", "fgb-elt-dt", DISTRESS)
        found = check(capture, *CALIBRATED, "--profile=in-service", status=FAIL)
        self.assertEqual([having("fail", record) for record in found], [{"coding"}, {"coding"}, set()])
        self.assertEqual(found[2]["verdict"], "pass")
        table = run("check", "-", *FGB_ONLY, *CALIBRATED, stdin=samples("--self-test", "fgb"))
        self.assertIn(b"NOT FIT FOR SERVICE", table.stdout)

    def test_a_known_clock_error_is_taken_out(self):
        capture = samples("--self-test", "--ppm", 20.5, "sgb", stream=WIDE)
        [right] = check(capture, "--ppm", 20.5, *CALIBRATED, status=PASS, stream=WIDE)
        self.assertAlmostEqual(right["measurements"]["frequency_hz"]["value"], 406.05e6, delta=2)
        [wrong] = check(capture, *CALIBRATED, status=FAIL, stream=WIDE)
        self.assertEqual(having("fail", wrong), {"frequency_hz", "chip_rate_hz"})

    def test_a_fast_and_drifting_beacon_fails_even_on_a_plain_dongle(self):
        [record] = check(samples("--self-test", "--bit-rate", 409, "--drift", 80, "fgb"), status=FAIL)
        self.assertLessEqual({"bit_rate_hz", "short_term_stability"}, having("fail", record))

    def test_a_drift_that_the_dongle_could_cause_needs_a_good_clock(self):
        capture = samples("--self-test", "--drift", 20, "fgb")
        self.assertIn("short_term_stability", having("inconclusive", *check(capture, status=INCONCLUSIVE)))
        self.assertEqual(having("fail", *check(capture, *CALIBRATED, status=FAIL)), {"short_term_stability"})

    def test_rls_and_distress_tracking_beacons_have_a_tighter_bit_rate(self):
        found = check(samples("--self-test", "--bit-rate", 401, "fgb", "fgb-rls", "fgb-elt-dt"), status=FAIL)
        self.assertEqual([r["measurements"]["bit_rate_hz"]["verdict"] for r in found], ["pass", "fail", "fail"])

    def test_one_bad_burst_is_not_lost_among_good_ones(self):
        capture = samples("--self-test", *["fgb"] * 4) + samples("--self-test", "--deviation", 1.3, "fgb")
        [record] = check(capture, status=FAIL)
        self.assertAlmostEqual(record["measurements"]["deviation_positive_rad"]["value"], 1.3, delta=0.02)

    def test_the_label_is_compared(self):
        capture = samples("--self-test", "sgb", stream=WIDE)
        [message] = records(run("replay", "-", *WIDE, "--effort=low", "--json", stdin=capture).stdout, "frame")
        spaced = " ".join(message["hex_id"][i:i + 5] for i in range(0, 23, 5)).lower()
        for labels, verdicts, status in (
                ((spaced, message["hex_id_15"], message["mmsi"]), ["pass"] * 3, PASS),
                (("ADCD00800440401", "257000001", "G-ABCD"), ["fail", "fail", "inconclusive"], FAIL)):
            [record] = check(capture, *CALIBRATED, *(f"--expect={label}" for label in labels), status=status,
                             stream=WIDE)
            self.assertEqual([record["checks"][key]["verdict"] for key in ("expect", "expect_2", "expect_3")],
                             verdicts)

    def test_the_position_is_compared(self):
        capture = samples("--self-test", "fgb")
        [record] = check(capture, "--station", "0,0", status=FAIL)
        self.assertEqual(having("fail", record), {"position"})
        [record] = check(capture, *CALIBRATED, "--station", f"{record['latitude']},{record['longitude']}",
                         status=PASS)
        self.assertIn("position", having("pass", record))

    def test_normal_sync_fails_a_self_test_and_a_distress_is_told(self):
        capture = samples("--self-test", DISTRESS, cn0=85) + samples(DISTRESS)
        done = run("check", "-", *FGB_ONLY, "--json", "--self-test", stdin=capture, status=FAIL)
        self.assertEqual(having("fail", *records(done.stdout)), {"self_test"})
        self.assertIn(b"DISTRESS", done.stderr)

    def period(self, period_s, status):
        capture = samples("--repeat", 3, "--period", period_s, "fgb", stream=NARROW)
        return check(capture, status=status, stream=NARROW)[0]["measurements"].get("repetition_period_s")

    def test_the_repetition_period(self):
        sound = self.period(51, INCONCLUSIVE)
        self.assertEqual(sound["verdict"], "pass")
        self.assertAlmostEqual(sound["value"], 51, delta=sound["uncertainty"])
        self.assertEqual(self.period(44, FAIL)["verdict"], "fail")
        self.assertIsNone(self.period(99, INCONCLUSIVE), "one may have been missed")

    def test_a_distress_tracking_beacon_keeps_to_its_own_periods(self):
        for period_s, verdict in ((5.4, "fail"), (13, "fail"), (49, "pass")):
            capture = samples("--repeat", 2, "--period", period_s, "fgb-elt-dt", stream=NARROW)
            [record] = check(capture, status=FAIL if verdict == "fail" else INCONCLUSIVE, stream=NARROW)
            period = record["measurements"]["repetition_period_s"]
            self.assertEqual(period["verdict"], verdict, period_s)
        self.assertEqual(period["clause"], "T.001 4.5.11.3")

    def test_audio_shows_only_the_message(self):
        audio = ("--audio", "--format", "s16", "--rate", "48k")
        [record] = check(samples("--self-test", "fgb", stream=audio), status=INCONCLUSIVE, stream=audio)
        self.assertEqual(having("pass", record), {"bch", "content", "self_test"})

    def test_the_table_and_the_report(self):
        report = self.folder / "beacon.html"
        done = run("check", "-", *FGB_ONLY, "--report", report, stdin=samples("--self-test", "fgb"),
                   status=INCONCLUSIVE)
        self.assertIn("Bit rate", done.stdout.decode())
        self.assertIn("T.001 2.2.4", report.read_text())

    def test_a_report_overwrites_no_earlier_one(self):
        report = self.folder / "a.b.html"
        report.touch()
        for beacon, name in (("fgb", "a.b.html"), ("fgb-rls", "a.b-2.html")):
            before = {path: path.read_text() for path in self.folder.iterdir() if path.name != name}
            done = run("check", "-", *NARROW, "--json", "--report", report, status=INCONCLUSIVE,
                       stdin=samples("--self-test", beacon, stream=NARROW))
            self.assertIn(records(done.stdout)[0]["hex_id"], (self.folder / name).read_text())
            self.assertEqual({path: path.read_text() for path in before}, before)
            self.assertEqual(name in done.stderr.decode(), bool(before))
        self.assertEqual(len(list(self.folder.iterdir())), 2)

    def test_silence_is_no_pass_and_bad_use_is_refused(self):
        self.assertEqual(check(bytes(400000), status=INCONCLUSIVE), [])
        run("check", self.folder / "missing.cu8", status=1)
        run("check", "-", *FGB_ONLY, "--report", self.folder / "no" / "such.html", status=1)
        for options in (("--report", "capture.cu8"), ("--expect", "<b>"), ("--expect", "A" * 24),
                        ("--profile", "new"), ("--wait", "5")):
            run("check", "-", *FGB_ONLY, *options, status=2)


class Batch(ProcessTest):
    """Three beacons, of which the first two are on one ship."""

    @classmethod
    def setUpClass(cls):
        *beacons, cls.absent = [
            encoded("protocol=standard_location", "beacon_type=EPIRB", f"mmsi={mmsi}", f"beacon_number={number}")
            for mmsi, number in (("257000001", 0), ("257000001", 1), ("257000002", 0), ("257000003", 0))]
        cls.ids = [beacon["hex_id"] for beacon in beacons]
        cls.absent = cls.absent["hex_id"]
        cls.bursts = [samples("--self-test", beacon["hex"]) for beacon in beacons]

    def batch(self, *options, status, heard=3):
        """The identities that were missing, and those of the beacons that did not pass."""
        found = check(b"".join(self.bursts[:heard]), *CALIBRATED, *options, status=status)
        return ([record["identity"] for record in found if record["type"] == "missing"],
                [record["hex_id"] for record in found if record.get("verdict", "pass") != "pass"])

    def listed(self, text, encoding="utf-8"):
        path = self.folder / "list.csv"
        path.write_bytes(text.encode(encoding))
        return f"--expect-list={path}"

    def test_each_expect_matches_one_beacon(self):
        a, b, c = self.ids
        for labels, heard, status, result in (
                ((f"0x{c.lower()}", "257000001", a), 3, PASS, ([], [])),
                (("257000001", c), 3, FAIL, ([], [b])),
                ((a, self.absent, c), 3, FAIL, ([self.absent], [b])),
                ((a, b), 1, INCONCLUSIVE, ([b], [])),
                (("257000001", "257000001"), 1, INCONCLUSIVE, (["257000001"], [])),
                ((a, "G-ABCD"), 2, INCONCLUSIVE, (["GABCD"], [b])),
                ((a, "257000002"), 1, FAIL, ([], [a]))):
            with self.subTest(labels=labels):
                self.assertEqual(self.batch(*(f"--expect={label}" for label in labels), heard=heard,
                                            status=status), result)

    def test_a_line_of_a_list_is_a_beacon_of_its_own(self):
        self.assertEqual(self.batch(self.listed(f"{self.ids[0]}\n257000001\n"), heard=1, status=INCONCLUSIVE),
                         (["257000001"], []))

    def test_lists_as_people_save_them(self):
        a, b, c = self.ids
        sheet = (f'Åpen ordre\r\n\r\nVessel;15 Hex ID;MMSI;Call sign\r\n"Ørn; II";{a};257000001;LA1234\r\n'
                 f'Ørn 12";="{b}";;\r\n;;;\r\nTerne;n/a;257 000 002;-\r\n')
        for text, encoding in ((sheet, "cp1252"),
                               (f"# Friday\n{a[:5]} {a[5:10]} {a[10:]}\n\n0x{b} MV Ørn\n257000002 # Terne",
                                "utf-16")):
            with self.subTest(text=text):
                self.assertEqual(self.batch(self.listed(text, encoding), status=PASS), ([], []))
        wrong_ship = sheet.replace("257000001", "257000009")
        self.assertEqual(self.batch(self.listed(wrong_ship), status=FAIL), ([], [a]))

    def test_the_table_and_the_report_name_the_missing_and_the_unexpected(self):
        a, b, c = self.ids
        report = self.folder / "batch.html"
        done = run("check", "-", *FGB_ONLY, self.listed(f"{a}\n{self.absent}\n{c}\n"), "--report", report,
                   stdin=b"".join(self.bursts), status=FAIL)
        for text in (done.stdout.decode(), report.read_text()):
            self.assertEqual(re.findall(r"(Missing|Unexpected): (\w+)", text),
                             [("Unexpected", b), ("Missing", self.absent)])

    def test_a_flawed_list_is_refused_before_anything_is_heard(self):
        a, b, _ = self.ids
        for text, cause in ((f"{a}\n{b[:-1]}\n", "line 2"), ("Hex ID,Owner\n2.02E+14,Ann\n", "15 or 23 digits"),
                            (f"{a},{b}\n", "a line of its own"), ("Hex ID;Owner\n;Ann\n", "line 2"),
                            ("\n", "names no beacon"), ("PK\3\4\0\0", "save it as CSV"),
                            ("257000001\n" * 257, "at most 256")):
            with self.subTest(text=text):
                self.assertIn(cause, run("check", self.listed(text), "-", *FGB_ONLY, status=1).stderr.decode())


class Radio(ProcessTest):
    def start_check(self, *options):
        server = Server()
        self.addCleanup(server.close)
        tester = self.start("check", "--json", "--device", server.url, "--rate", "256k", *options)
        return tester, server.accept()

    def test_it_waits_at_the_least_gain_until_a_self_test_comes(self):
        tuned = ("--format", "cu8", "--rate", "256k", "--center", 406.05e6 + 64000)
        air = samples("fgb-short", stream=tuned) + samples("--self-test", "--duration", 3, "fgb", stream=tuned)
        tester, connection = self.start_check(*CALIBRATED)
        self.assertEqual(read_commands(connection, 5)["gain"], 0)
        with contextlib.suppress(ConnectionError):  # it may have heard enough before the end
            connection.sendall(air)
        tester.finish(PASS)
        self.assertEqual([r["mode"] for r in tester.records("check")], ["normal", "self-test"])

    def test_it_waits_for_every_beacon_of_a_batch(self):
        tuned = ("--format", "cu8", "--rate", "256k", "--center", 406.05e6 + 64000)
        beacons = [encoded("protocol=standard_location", "beacon_type=EPIRB", f"mmsi=25700000{i}") for i in (1, 2)]
        tester, connection = self.start_check(*CALIBRATED, *(f"--expect={b['hex_id']}" for b in beacons))
        for beacon in beacons:
            with contextlib.suppress(ConnectionError):
                connection.sendall(samples("--self-test", "--duration", 3, beacon["hex"], stream=tuned))
            tester.await_notice(beacon["hex_id"])
        tester.finish(PASS)

    def test_it_gives_up_in_time(self):
        tester, connection = self.start_check("--wait", 1)
        connection.sendall(bytes(100000))
        tester.finish(INCONCLUSIVE)
        self.assertIn("no beacon was heard", tester.stderr)
