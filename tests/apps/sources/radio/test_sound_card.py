"""`listen --audio` on the real libasound, whose file plugin records from a pipe that the test fills."""

import collections
import contextlib
import os
import random
import threading
import time
import unittest
from unittest import mock

from mock_dongles import DongleTest
from program import run

# With no card to expand it for, the name of one has to be spelled out.
CONFIGURATION = """
pcm.default {{ type file slave.pcm {{ type null }} file /dev/null infile "{pipe}" format raw }}
pcm.sysdefault {{ @args [ CARD ] @args.CARD.type string type empty slave.pcm default
                  hint.description "Scanner, USB Audio\nDefault Audio Device" }}
pcm."sysdefault:CARD=Scanner".type null
pcm.resampler {{ type null hint {{ show on description "Not a card" }} }}
"""

# What rx406 reads at a time in mono. The plugin would not notice a short read.
PIECE_BYTES = 2048
PIECE_S = PIECE_BYTES / 2 / 48e3


@unittest.skipUnless(os.environ["ALSA"] == "1", "built without ALSA")
class SoundCard(DongleTest):
    def setUp(self):
        super().setUp()
        os.mkfifo(self.folder / "line-in")
        (self.folder / "alsa.conf").write_text(CONFIGURATION.format(pipe=self.folder / "line-in"))
        environment = mock.patch.dict(os.environ, ALSA_CONFIG_PATH=str(self.folder / "alsa.conf"))
        environment.start()
        self.addCleanup(environment.stop)
        self.pieces = collections.deque()
        self.is_muted = False
        self.ended = threading.Event()
        player = threading.Thread(target=self.play)
        player.start()
        self.addCleanup(player.join)
        self.addCleanup(self.ended.set)

    def play(self):
        """Hiss or what is queued, as fast as a card would give it."""
        pipe = os.open(self.folder / "line-in", os.O_RDWR | os.O_NONBLOCK)
        draw = random.Random(1)
        piece, due_s = None, time.monotonic()
        while not self.ended.is_set():
            if piece is None and self.pieces:
                piece = self.pieces.popleft()
            with contextlib.suppress(BlockingIOError):
                os.write(pipe, piece or (bytes(PIECE_BYTES) if self.is_muted else draw.randbytes(PIECE_BYTES)))
                piece = None
            due_s += PIECE_S
            time.sleep(max(0, due_s - time.monotonic()))
        os.close(pipe)

    def hear(self, station):
        count = len(station.records("frame")) + 1
        burst = run("synth", "--audio", "--format=s16", "-o", "-", "fgb").stdout
        self.pieces.extend([burst[at:at + PIECE_BYTES] for at in range(0, len(burst) - PIECE_BYTES, PIECE_BYTES)])
        return station.await_record("frame", count)

    def test_the_default_card_is_heard_after_an_overrun_and_after_a_replug(self):
        station = self.listen("--audio", "--json")
        self.assertEqual(self.hear(station)["source"], "alsa:default")
        self.replace("overrun", "")
        station.await_notice("overflowed")
        self.hear(station)
        self.assertNotIn("reopening", station.stderr)
        self.replace("unplug", "")
        station.await_notice("No such device")
        station.await_notice("receiving again")
        self.hear(station)
        station.stop()

    def test_a_muted_card_is_a_fault(self):
        self.is_muted = True
        station = self.listen("--audio", "--json", "--fault-after=1")
        station.await_record("status", deafness="silent")
        station.await_record("fault", component="radio")
        station.stop()

    def test_a_card_is_listed_by_a_name_that_opens_it(self):
        card, = self.complete("devices", "--json", status=1).records("sound_card")
        self.assertEqual(card["description"], "Scanner, USB Audio")
        self.assertIn(f"--audio --device {card['name']}\n", "".join(self.complete("devices", status=1).out))
        self.listen("--audio", "--device", card["name"]).stop()

    def test_what_cannot_be_used_is_one_line(self):
        for options, status, cause in ((["--device=absent"], 1, "cannot open it.*'rx406 devices'"),
                                       (["--gain=10"], 2, "--gain means nothing for a sound card"),
                                       (["--format=f32"], 2, "asked for 16 bits")):
            self.assertRegex(self.complete("listen", "--audio", *options, status=status).stderr,
                             rf"\A.*{cause}.*\n\Z")


if __name__ == "__main__":
    unittest.main()
