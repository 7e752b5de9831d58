"""Samples that keep coming and can hold no beacon."""

import array
import random
import unittest

from program import records, run
from running import ProcessTest

RATE = 16000
DRAW = random.Random(1)


def gaussian(kind, seconds, rms, middle=0, top=None, channels=2):
    values = (DRAW.gauss(middle, rms) for _ in range(round(seconds * RATE) * channels))
    if kind != "f":
        values = (min(max(round(value), middle - top), middle + top - 1) for value in values)
    return array.array(kind, values).tobytes()


def iq(seconds, rms=5):
    return gaussian("B", seconds, rms, 128, 128)


def sound(seconds, channels=1):
    return gaussian("h", seconds, 3000, top=32768, channels=channels)


def held(sample, seconds):
    return sample * round(seconds * RATE)


def faults(data, *options, after=3):
    output = run("replay", "--json", "--rate", RATE, "--fault-after", after, "--status-interval=1", *options, "-",
                 stdin=data).stdout
    return [(fault["component"], fault["state"], fault["down_for_s"], fault["error"])
            for fault in records(output, "fault")], records(output, "status")


class Pipes(unittest.TestCase):
    def assert_deaf(self, dead, alive, options, deafness, cause):
        """`dead` lasts 4 s, and `alive` 1 s."""
        (down, back), statuses = faults(alive + dead + alive * 2, *options)
        self.assertEqual((down[:2], back[:2]), (("radio", "down"), ("radio", "back")))
        self.assertIn(cause, down[3])
        self.assertTrue(3 <= down[2] <= back[2] < 6, (down, back))
        self.assertEqual({(status["receiving"], status["deafness"]) for status in statuses},
                         {(True, None), (False, deafness)})
        self.assertTrue(statuses[-1]["receiving"])

    def test_each_kind_of_dead_iq_is_a_fault_until_it_is_over(self):
        alive = iq(1)
        one_rail = bytearray(alive * 4)
        one_rail[1::2] = b"\x80" * (4 * RATE)
        for dead, deafness, cause in ((held(b"\x7f\x7f", 4), "constant", "constant"),
                                      (held(b"\x10\xff", 4), "constant", "constant"),
                                      (bytes(one_rail), "stuck_rail", "I or Q"),
                                      ((b"\x7f\x80\x81" * 3 * RATE)[:8 * RATE], "repeating", "pattern"),
                                      (alive[:3200] * 40, "repeating", "pattern"),
                                      (iq(1, rms=1000) * 4, "clipped", "clipped")):
            with self.subTest(deafness):
                self.assert_deaf(dead, alive, ["--format=cu8"], deafness, cause)

    def test_wider_samples_can_be_dead_too(self):
        self.assert_deaf(gaussian("h", 1, 1e5, top=2048) * 4, gaussian("h", 1, 50, top=2048), ["--format=cs16"],
                         "clipped", "clipped")
        zeros = array.array("f", (DRAW.choice((0.0, -0.0, float("nan"))) for _ in range(2 * RATE))).tobytes()
        self.assert_deaf(zeros * 4, gaussian("f", 1, 900), ["--format=cf32"], "constant", "constant")

    def test_a_stir_of_the_samples_does_not_hide_a_dead_radio(self):
        told, _ = faults((held(b"\0\0", 2) + iq(0.1)) * 6, "--format=cu8", after=10)
        self.assertEqual([fault[1] for fault in told], ["down"])

    def test_a_quiet_band_and_bursts_that_clip_are_no_fault(self):
        told, statuses = faults((iq(1, rms=1000) + iq(2, rms=0.3)) * 3, "--format=cu8", after=0)
        self.assertEqual((told, {status["receiving"] for status in statuses}), ([], {True}))

    def test_silent_audio_is_a_fault_only_after_the_time_that_was_given(self):
        for sample in b"\0\0", b"\xff\xff":
            self.assert_deaf(held(sample, 4), sound(1), ["--audio"], "silent", "digital silence")
        told, statuses = faults((held(b"\0\0", 50) + sound(0.4)) * 3, "--audio", after="1min")
        self.assertEqual((told, {status["receiving"] for status in statuses}), ([], {True}))

    def test_audio_on_one_channel_or_hard_clipped_is_alive(self):
        one_channel = bytearray(sound(1, channels=2))
        one_channel[0::4] = one_channel[1::4] = bytes(RATE)
        self.assertEqual(faults(bytes(one_channel) * 5, "--audio", "--channels=2")[0], [])
        self.assertEqual(faults(gaussian("h", 1, 1e7, top=32768, channels=1) * 5, "--audio")[0], [])


class Stalls(ProcessTest):
    def test_an_iq_pipe_that_stops_is_a_fault_and_a_squelched_one_is_not(self):
        audio, stalled = (self.start("replay", "--json", "--rate", RATE, "--fault-after=1", kind, "-")
                          for kind in ("--audio", "--format=cu8"))
        audio.feed(sound(0.5))
        stalled.feed(iq(0.5))
        self.assertIn("no samples", stalled.await_record("fault", state="down")["error"])
        stalled.feed(iq(0.5))
        stalled.await_record("fault", state="back")
        audio.finish()
        self.assertEqual(audio.records("fault"), [])


if __name__ == "__main__":
    unittest.main()
