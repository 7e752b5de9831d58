"""Options, on the command line and in a settings file."""

import unittest

from beacons import every_minute, plb
from program import records, run
from running import ProcessTest, logged

CLEAN = 'json\nstation = 60, 10\nstation-name = "Tromsø #2"\n'


class Settings(ProcessTest):
    def decode(self, settings, *options, status=0):
        path = self.folder / "rx406.conf"
        path.write_bytes(settings if isinstance(settings, bytes) else settings.encode())
        return run("decode", "--config", path, *options, "-", stdin=every_minute(plb(61, 10)),
                   status=status, cwd=self.folder)

    def test_a_file_reads_the_same_however_it_was_saved(self):
        expected = self.decode(CLEAN).stdout
        frame = records(expected)[0]
        self.assertEqual((frame["station_name"], frame["station_latitude"]), ("Tromsø #2", 60))
        variants = [
            CLEAN.encode("utf-8-sig"), CLEAN.encode("utf-16"), CLEAN.encode("utf-16-be"),
            CLEAN.replace("\n", "\r\n"), CLEAN.replace("\n", "\r"), CLEAN.rstrip(),
            CLEAN.replace("\n", " \t\n\n  "), CLEAN.replace(" = ", "\u00a0=\u00a0"),
            CLEAN.replace('"T', "“T").replace('2"', "2”"),
            "# ours\n; too\nJSON = Yes  # why\n--station 60,10\nStation_Name: 'Tromsø #2'\n",
        ]
        for variant in variants:
            with self.subTest(variant):
                self.assertEqual(self.decode(variant).stdout, expected)

    def test_a_legacy_code_page_is_refused_with_its_line(self):
        self.assertRegex(self.decode(CLEAN.encode("cp1252"), status=2).stderr, b"line 3.*UTF-8")
        self.decode("# Tromsø\njson\n".encode("cp1252"))

    def test_a_comment_is_no_value(self):
        self.assertIn(b"line 1", self.decode("station-name = # later\n", status=2).stderr)

    def test_a_frequency_needs_no_unit_but_a_rate_does(self):
        for center in ["406.025", "406,025", "406,025 MHz"]:
            path = self.folder / "quiet.cu8"
            path.write_bytes(bytes([128]) * 1000)
            run("replay", "--rate", "250k", "--center", center, "--frequency", "406.025M", path)
        for rate, cause in [("1.024", b"no unit"), ("1,024M", b"ambiguous")]:
            self.assertIn(cause, run("replay", "--rate", rate, path, status=2).stderr)

    def test_the_command_line_wins(self):
        done = self.decode(CLEAN + "output = csv:a\n", "--station-name=Hill", "--output=csv:b")
        self.assertEqual(records(done.stdout)[0]["station_name"], "Hill")
        self.assertEqual([(self.folder / name).exists() for name in "ab"], [False, True])

    def test_an_option_given_twice_is_repeated_or_refused(self):
        for name, one, other in (("station", "60,10", "61,10"), ("notify", "all", "test"), ("json", "yes", "no"),
                                 ("mqtt-queue", "1", "2")):
            with self.subTest(name):
                done = self.decode("", f"--{name}={one}", f"--{name}={other}", status=2)
                self.assertIn(f"--{name} is given twice".encode(), done.stderr)
                done = self.decode(f"{name} = {one}\n{name} = {other}\n", status=2)
                self.assertIn(f"line 2: {name} is given twice".encode(), done.stderr)
        self.decode("json\njson = yes\n", "--station=60,10", "--station=60,10")
        self.decode("on-alert = cat >> a\non-alert = cat >> b\non-alert = cat >> a\n")
        self.decode("", "--on-alert=cat >> a", "--on-alert=cat >> b")
        self.assertEqual([len(logged(self.folder / name)) for name in "ab"], [2, 2])

    def test_a_station_starts_with_a_key_twice_and_says_which_line_it_takes(self):
        (self.folder / "station.conf").write_text("device = one\ndevice = no-such-dongle\n")
        done = run("listen", "--config=station.conf", status=1, cwd=self.folder)
        self.assertRegex(done.stderr, b"device is given twice.*line 2 is used")

    def test_a_unit_with_two_readings_is_refused(self):
        for option, value, remedy in (("notify-within", "50M", b"NM"), ("notify-within", "0,5 M", b"NM"),
                                      ("forget-after", "2M", b"min"), ("on-alert-retry", "1M", b"min")):
            self.assertIn(remedy, self.decode("", f"--{option}", value, status=2).stderr)
            self.assertIn(remedy, self.decode(f"{option} = {value}\n", status=2).stderr)
        for value, notifies in ("61NM", True), ("59NM", False), ("112000m", True), ("112KM", True), ("60m", False):
            done = self.decode(CLEAN, "--notify-within", value)
            self.assertEqual(records(done.stdout, "alert")[0]["notify"], notifies, value)
            self.assertEqual(b"60 metres" in done.stderr, value == "60m")

    def test_other_commands_pass_over_the_keys_of_a_station(self):
        (self.folder / "station.conf").write_text(
            "device = 1\ngain = 35\nbias-tee\nstate = state\nweb = 8406\non-alert = cat > got\non-fault = cat > kept\n")
        done = run("decode", "--test-alert", "--config=station.conf", cwd=self.folder)
        self.assertIn(b"no use for: device, gain, bias-tee, state, web\n", done.stderr)
        for name in "got", "kept":
            self.assertTrue(logged(self.folder / name)[0]["test_alert"])
        self.assertFalse((self.folder / "state").exists())
        (self.folder / "station.conf").write_text("gain = 35\nusb-reset\n")
        for command, status in ("replay", 0), ("check", 4):
            run(command, "--config=station.conf", "--format=cu8", "--rate=250k", "--center=406.05M", "-",
                stdin=bytes([128]) * 1000, status=status, cwd=self.folder)

    def test_a_command_keeps_its_own_quotes(self):
        self.decode("on-alert = echo 'a # b' \"c\" > got  # a comment\n")
        self.assertEqual((self.folder / "got").read_text(), "a # b c\n")

    def test_a_mistake_names_its_line(self):
        for line, cause in (("staton = 1,2", b"unknown key 'staton'"),
                            ("station", b"needs a value"),
                            ("station = 99,0", b"latitude"), ("json = maybe", b"yes or no"),
                            ("config = other", b"cannot name another")):
            with self.subTest(line):
                done = self.decode(f"# first\r\n\r\n{line}\r\n", status=2)
                self.assertRegex(done.stderr, b"rx406.conf, line 3: .*" + cause)

    def test_a_file_that_is_no_settings_file_is_refused(self):
        self.assertIn(b"over the limit", self.decode("#" * 70000, status=1).stderr)
        self.assertIn(b"not text", self.decode(b"\x7fELF\0\0\0", status=1).stderr)
        self.assertIn(b"cannot read", run("decode", "--config", self.folder, "-", status=1).stderr)

    def test_wrong_usage_is_one_line(self):
        for options in ["--jsn"], ["--station"], ["--sit-number", "0"], ["--forget-after", "soon"]:
            with self.subTest(options):
                self.assertEqual(run("decode", "-", *options, status=2).stderr.count(b"\n"), 1)


if __name__ == "__main__":
    unittest.main()
