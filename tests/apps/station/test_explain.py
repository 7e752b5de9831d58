"""`--explain`: a page of each candidate's stages."""

import re
import unittest
from xml.etree import ElementTree

from beacon_bits import flip
from program import records, run
from running import ProcessTest

FGB = "8E3E4060012F60D4C02EB709A2691F"
NARROW = "--rate=24k", "--center=406.034M"


class Page:
    def __init__(self, path):
        self.source = path.read_text()
        self.root = ElementTree.fromstring(self.source)
        self.text = " ".join(self.root.find("body").itertext())

    def points(self, caption, style):
        """Of a figure's series, in the drawing's own units, in which down is positive."""
        [figure] = [figure for figure in self.root.iter("figure") if caption in figure[0].text]
        return [(float(x), float(y)) for path in figure.iterfind(f".//path[@class='{style}']")
                for x, y in re.findall(r"[ML]([\d.]+) ([\d.]+)", path.get("d"))]


class Explain(ProcessTest):
    def explain(self, *arguments, options=(), name="a.sigmf-meta"):
        self.capture, self.why = self.folder / name, self.folder / "why" / "here"
        run("synth", *arguments, "-o", self.capture)
        self.done = run("replay", "--json", "--trace", self.capture, "--explain", self.why, *options)

    def page(self, pattern):
        [path] = self.why.glob(pattern)
        return Page(path)

    def test_every_candidate_has_a_page_that_stands_alone_and_the_frames_do_not_change(self):
        self.explain("fgb", "sgb", "--cn0=34", "--rate=80k", "--gap=1", name="<script>&.sigmf-meta")
        links = [link.get("href") for link in self.page("index.html").root.iter("a")]
        self.assertEqual(len(links), self.done.stderr.count(b"trace: "))
        self.assertGreater(len(links), 2)
        for link in links:
            page = self.page(link)
            self.assertIn("<script>&.sigmf-meta", page.text)
            self.assertNotRegex(page.source, r"<script|src=|url\(|http|href='(?!data:)|nan|inf\b")
            self.assertGreater(len(page.points("Spectrum of the band", "trace")), 400)
        self.assertEqual(records(self.done.stdout, "frame"), records(run("replay", "--json", self.capture).stdout, "frame"))

        page = self.page("*SGB*accepted.html")
        self.assertEqual(len(page.points("Up is a 1", "bits")), 250)
        darkest = page.root.find(".//path[@class='shade'][@fill-opacity='1.00']").get("d")
        self.assertRegex(darkest, "^(M1[456] 20h1v1h-1z)+$")

    def test_the_corrected_bits_are_marked(self):
        self.explain(flip(FGB, 25, 50, 120), *NARROW)
        page = self.page("*accepted.html")
        self.assertIn(FGB, page.text)
        self.assertIn("Corrected bits: 50, 120.", page.text)
        bits = page.points("Up is a 1", "bits")
        self.assertEqual(page.points("Up is a 1", "corrected"), [bits[49], bits[119]])

    def test_a_step_shows_in_the_phase_track_at_its_time(self):
        self.explain("fgb", *NARROW, "--step-phase=2", "--step-at=390ms")
        track = self.page("*accepted.html").points("phase track", "trace")
        rises = [before[1] - after[1] for before, after in zip(track, track[1:])]
        self.assertAlmostEqual(rises.index(max(rises)) / len(rises), 390 / 520, delta=0.02)

    def test_a_burst_that_failed_has_its_reason_and_no_identity(self):
        self.explain("fgb", *NARROW, "--cn0=27", "--seed=2")
        page = Page(min(self.why.glob("*uncertain.html")))
        self.assertIn("Dropped: no message is probable enough", page.text)
        self.assertIn("must not be taken for a message", page.text)
        self.assertNotIn("France", page.text)
        self.assertGreater(len(page.points("What is left", "trace")), 112)

    def test_audio_and_one_moment(self):
        self.explain("fgb", "--audio", "--rate=8k", "--repeat=2", "--period=3", options=["--explain-at=3s"])
        page = self.page("*accepted.html")
        self.assertIn("at 3.500 s", page.text)
        self.assertEqual(len(page.points("Up is a 1", "bits")), 144)
        self.assertTrue(page.points("Spectrum of the audio", "trace"))
        self.assertIn(b"cannot write", run("replay", self.capture, "--explain", self.capture, status=1).stderr)


if __name__ == "__main__":
    unittest.main()
