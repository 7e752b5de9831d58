"""A replay with --track."""

from drive import assert_course, assert_no_course, course, demo_drive, station_of
from program import RX406, records, run
from running import ProcessTest


def point(second, latitude=60, more=""):
    return (f'<trkpt lon="10" lat="{latitude}"><ele>5</ele>'
            f"<time>{demo_drive.stamp(second)}</time>{more}</trkpt>")


def gpx(*segments):
    return "<gpx><trk>" + "".join(f"<trkseg>{s}</trkseg>" for s in segments) + "</trk></gpx>"


def tracks(*points):
    return "<gpx>" + "".join(f"<trk><name>Équipe {number}</name><trkseg>{text}</trkseg></trk>"
                             for number, text in enumerate(points, 1)) + "</gpx>"


class Drive(ProcessTest):
    def test_each_frame_is_measured_from_where_the_car_was(self):
        bursts = demo_drive.make_drive(RX406, self.folder, seed=2)
        output = run("replay", self.folder / "drive.sigmf-meta", "--json", "--station=1,1",
                     "--track", self.folder / "drive.gpx").stdout
        frames = records(output, "frame")
        self.assertEqual(len(frames), len(bursts))
        self.assertEqual({frame["station_fix"] for frame in frames}, {"fresh", "stale"})
        for frame, burst in zip(frames, bursts):
            if demo_drive.TUNNEL_S[0] + 1 < burst.time_s < demo_drive.TUNNEL_S[1]:
                assert_no_course(self, frame)
                continue
            car = demo_drive.car_at(burst.time_s)
            self.assertLess(course(car, station_of(frame))[0], 0.2)
            if burst.beacon is demo_drive.LOCATED:
                assert_course(self, frame, car)
        from_log = records(run("decode", "--json", "-", stdin=output).stdout, "frame")
        for frame, again in zip(frames, from_log, strict=True):
            for key in filter(lambda key: key.startswith("station_"), frame):
                self.assertEqual(again[key], frame[key], key)


class Files(ProcessTest):
    """The burst is at second 5."""

    def setUp(self):
        super().setUp()
        run("synth", "fgb", "--rate=12k", "--center=406.031M", "-o", self.folder / "a.sigmf-meta")

    def replay(self, text, *options, encoding="utf-8", status=0, track="a.gpx"):
        (self.folder / "a.gpx").write_text(text, encoding=encoding)
        return run("replay", "a.sigmf-meta", "--start=2026-01-01T12:00:04.5Z", f"--track={track}",
                   *options, cwd=self.folder, status=status)

    def frame(self, text, **options):
        return records(self.replay(text, "--json", **options).stdout, "frame")[0]

    def test_files_as_devices_save_them(self):
        plain = gpx(point(0) + point(10, 60.002))
        extension = "<extensions><x:time>7</x:time><x:hr>90</x:hr></extensions>"
        named = plain.replace("<trk>", "<trk><name>Équipe “Ø”</name>")
        declared = '<?xml version="1.0" encoding="{}"?>\r\n'.format
        nowhere = point(5, 0).replace('lon="10"', 'lon="0.000"')
        for text, encoding in [
                ("\r\n " + declared("windows-1252") + named, "cp1252"),
                (declared("UTF-8") + named, "cp1252"), (declared("utf-16") + named, "utf-8"),
                ("\n" + declared("utf-16") + named + "\0" * 9, "utf-16"),
                (plain[:-18] + "\0" * 4096, "utf-8"),
                (plain[:-18] + "\xff" * 512, "latin-1"),
                (gpx(point(-9))[:40] + "\0" * 99 + plain[plain.index("<trkpt"):], "utf-8"),
                (gpx(point(-9)) + declared("UTF-8") + plain, "utf-8"),
                (named.replace("Ø", "R&D"), "utf-8"),
                (gpx(point(0) + nowhere * 3 + point(10, 60.002)), "utf-8"),
                (gpx(point(0) + point(4, 48) + point(10, 60.002)), "utf-8"),
                (tracks(point(0) + point(10, 60.002), point(1, 60.0003) + point(4, 60.0009)), "utf-8"),
                (plain, "utf-8-sig"), (plain, "utf-16"),
                (plain.replace("12:00:10Z", "13:00:10.000+01:00\r\n  "), "utf-8"),
                (plain.replace("<", "<g:").replace("<g:/", "</g:"), "utf-8"),
                (plain.replace("</trkpt>", extension + "</trkpt>"), "utf-8"),
                (plain.replace("<trk>", point(5, 0).replace("trkpt", "wpt") + "<trk>"), "utf-8"),
                (gpx(point(90), point(0) + point(0) + point(10, 60.002)), "utf-8"),
                (plain[:-17], "utf-8")]:
            with self.subTest(text=text, encoding=encoding):
                frame = self.frame(text, encoding=encoding)
                self.assertAlmostEqual(frame["station_latitude"], 60.001, delta=2e-6)
                self.assertAlmostEqual(frame["station_speed_m_per_s"], 22.28, delta=0.02)
                self.assertEqual(frame["station_course_deg"], 0)

    def test_gaps_give_no_range(self):
        for text, state in [(gpx(point(0), point(10)), "stale"),
                            (gpx(point(0) + point(21)), "stale"),
                            (gpx(point(0) + point(5, more="<fix>none</fix>") + point(9)), "stale"),
                            (gpx(point(0) + point(1)), "stale"),
                            (gpx(point(0) + point(1) + point(9, 61) + point(10, 61)), "stale"),
                            (gpx(point(6) + point(7)), "none")]:
            with self.subTest(text=text):
                frame = self.frame(text)
                self.assertEqual(frame["station_fix"], state)
                assert_no_course(self, frame)

    def test_a_power_cut_is_told_and_not_bridged(self):
        done = self.replay(gpx(point(0) + "\n" + point(1)[:30] + "\0" * 99 + point(10)), "--json")
        self.assertIn(b"damaged at line 2", done.stderr)
        self.assertEqual(records(done.stdout, "frame")[0]["station_fix"], "stale")

    def test_two_teams_are_never_mixed(self):
        first, second = point(0) + point(10), point(3, 60.01) + point(13, 60.01)
        both = tracks(first, second)
        self.assertIn('tracks 1 "Équipe 1" and 2 "Équipe 2" are 1.1 km apart',
                      self.replay(both, encoding="cp1252", status=1).stderr.decode())
        for number, latitude in ((1, 60), (2, 60.01)):
            self.assertEqual(self.frame(both, track=f"a.gpx#{number}")["station_latitude"], latitude)
        self.assertIn(b"no track 3", self.replay(both, track="a.gpx#3", status=1).stderr)
        for text in (gpx(first, second), gpx(first + second)):
            self.assertIn(b"in two places", self.replay(text, status=1).stderr)

    def test_text_tells_of_a_stale_fix(self):
        done = self.replay(gpx(point(0)))
        self.assertIn(b"own fix is stale", done.stdout)
        self.assertIn(b"outside the track", done.stderr)

    def test_refusals_name_the_cause(self):
        for text, cause in [("", "not sound GPX"), ("<kml/>", "not GPX"),
                            (gpx('<trkpt lat="1" lon="1"/>'), "no track point with a time"),
                            (gpx(point(0, 91)), "lat within 90"),
                            (gpx(point(0)).replace("2026", "x"), "expected a time"),
                            ("<gpx>" * 33, "nested too deeply"),
                            ('<!DOCTYPE gpx [<!ENTITY a "b">]><gpx/>', "DOCTYPE")]:
            with self.subTest(text=text):
                self.assertIn(cause, self.replay(text, status=1).stderr.decode())
        with open(self.folder / "big.gpx", "wb") as file:
            file.truncate(64_000_001)
        for option, cause, status in [("--track=big.gpx", b"over 64 MB", 1),
                                      ("--track=missing.gpx", b"No such file", 1),
                                      ("--gpsd=2947", b"HOST:PORT", 2)]:
            done = run("replay", "a.sigmf-meta", option, cwd=self.folder, status=status)
            self.assertIn(cause, done.stderr)
