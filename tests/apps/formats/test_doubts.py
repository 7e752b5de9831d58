"""What rx406 writes and reads again is never surer than it was."""

import csv
import io
import random
import unittest
from dataclasses import replace
from pathlib import Path

from beacon_bits import flip
from beacons import (CANCELLING, ELT_DT_CANCELLATION, Message, bits, elt_dt, hex_of, log, plb, sgb,
                     with_bch)
from program import records, run

SEED, CASES = 21, 300
RELEASED_COLUMNS = 25
CLAIMS = "hex_id", "category", "complete", "position_status", "latitude", "longitude", "emergency"
WHOLE = "json", "csv", "sit185", "toa-foa"
WITHOUT_REMARKS = "sit122", "sit142"  # A.002 gives them no field for a doubtful reception


def short_epirb(draw):
    """A serial user protocol, whose six unprotected bits say that the ship is sinking."""
    identity = "1" + bits(257, 10) + "011" + "010" + "0" + bits(draw.randrange(1, 1 << 20), 20) + "0" * 20 + "01"
    return Message(hex_of(with_bch("0" + identity, 0x26D9E3) + "100110" + "0" * 32), hex_of(identity))


def any_message(draw):
    place = draw.uniform(-80, 80), draw.uniform(-170, 170)
    return draw.choice([plb(*place, draw.randrange(1, 9999)), plb(*place, draw.randrange(1, 9999)), elt_dt(*place),
                        short_epirb(draw), sgb(*place), sgb(*place, CANCELLING), ELT_DT_CANCELLATION])


def any_frame(draw, number):
    """Two hours after the last, so that each gives one alert that is all its own."""
    message = any_message(draw)
    keys = {"error_probability": draw.choice([1e-9, 1e-9, 2e-3])}
    if message.hex.endswith("0" * 8):
        keys["unprotected_bits_verified"] = draw.random() < 0.5
    elif len(message.hex) == 30 and draw.random() < 0.5:
        wrong = draw.sample(range(107, 145), draw.choice([0, 1, 2, 5, 12]))
        message = replace(message, hex=flip(message.hex, 25, *wrong), complete=False)
    return log((7200 * number, message.as_self_test() if draw.random() < 0.15 else message), **keys)


def any_hex(draw):
    text = any_message(draw).hex
    if len(text) == 63:
        return text[:51] if draw.random() < 0.3 else flip(text, -1, *draw.sample(range(1, 251), draw.choice([0, 2, 6, 9])))
    wrong = draw.sample(range(26, 107), draw.choice([0, 0, 1, 3, 5]))
    wrong += draw.sample(range(107, 145), 0 if text.endswith("0" * 8) else draw.choice([0, 1, 2, 4]))
    return draw.choice(["FFFE2F"] * 4 + ["FFFED0"]) + flip(text, 25, *wrong)


def convert(data, name, *options):
    return run("decode", "--output", name, *options, "-", stdin=data).stdout


def read(data):
    return records(convert(data, "json", "--records=frame,message"))


def claims(record):
    return {key: record[key] for key in CLAIMS}


def is_doubted(record):
    return bool(record["doubtful"]) or record["bch"] == "failed"


def resave(table, columns=slice(None), separator=",", words={}, header=True, **style):
    rows = [[words.get(cell, cell) for cell in row[columns]] for row in csv.reader(io.StringIO(table.decode()))]
    text = io.StringIO()
    csv.writer(text, delimiter=separator, **style).writerows(rows[not header:])
    return text.getvalue().encode()


class ReadBack(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        draw = random.Random(SEED)
        cls.log = b"".join(any_frame(draw, number) for number in range(CASES))
        cls.frames = read(cls.log)
        cls.table = convert(cls.log, "csv", "--records=frame")
        cls.typed = "\n".join(any_hex(draw) for _ in range(CASES)).encode()
        cls.messages = read(cls.typed)

    def assert_same(self, originals, again, with_doubts=True):
        self.assertEqual(len(again), len(originals))
        for original, copy in zip(originals, again):
            if original["bch"] != "failed":  # or else no claim is made
                self.assertEqual(claims(copy), claims(original))
            if with_doubts:  # SIT 185 calls a message with any error unreliable
                self.assertIn(is_doubted(copy), {is_doubted(original), is_doubted(original) or bool(original["errors"])},
                              original["hex"])

    def carried(self, originals, name):
        """SIT 122 cannot mark an FGB's self-test, and leaves it out."""
        return [r for r in originals if (name, r["generation"], r["category"]) != ("sit122", "FGB", "self-test")]

    def test_the_cases_have_every_kind_of_doubt(self):
        self.assertEqual({(r["doubtful"], r["complete"]) for r in self.frames}, {(a, b) for a in (True, False) for b in (True, False)})
        self.assertEqual({r["emergency"] for r in self.frames if r["format"] == "short"}, {"sinking", None})
        self.assertEqual({r["bch"] for r in self.messages}, {"valid", "corrected", "doubtful", "failed", "computed"})

    def test_a_frame_keeps_its_doubts_in_every_format_and_through_a_second(self):
        for name in WHOLE + WITHOUT_REMARKS:
            with self.subTest(name):
                written = convert(self.log, name, "--records=frame")
                originals = self.carried(self.frames, name)
                self.assert_same(originals, read(written), name in WHOLE)
                for second in ("json", "csv", "sit185") * (name != "json"):
                    self.assert_same(originals, read(convert(written, second)), name in WHOLE)
                if name not in WHOLE:
                    self.assertNotIn(False, [r["doubtful"] for r in read(written)])

    def test_typed_hex_keeps_its_doubts(self):
        for name in WHOLE + WITHOUT_REMARKS:
            with self.subTest(name):
                originals = self.carried(self.messages, name)
                again = read(convert(self.typed, name))
                self.assert_same(originals, again)
                for original, copy in zip(originals, again):
                    self.assertFalse(original["bch"] == "computed" != copy["bch"])

    def test_text_and_maps_keep_them(self):
        for given, originals in (self.typed, self.messages), (self.table, self.frames):
            again = [r for r in read(convert(given, "text")) if r["hex"]]
            # Among words, only hex with a sound code and a known country is taken.
            self.assert_same([r for r in originals if r["bch"] != "failed" and r["country"]], again)
        for name in "text", "gpx", "cot":
            with self.subTest(name):
                for probability in 1e-9, 2e-3:
                    [copy, *_] = read(convert(log((0, plb(60, 10)), error_probability=probability), name))
                    self.assertEqual((copy["hex_id"], is_doubted(copy)), (plb().hex_id, probability > 1e-4))

    def test_a_table_keeps_them_however_it_was_saved(self):
        styles = ({"header": False}, {"separator": ";", "words": {"true": "WAHR", "false": "FALSCH"}},
                  {"separator": "\t", "words": {"true": "TRUE", "false": "FALSE"}, "header": False},
                  {"quoting": csv.QUOTE_ALL}, {"columns": slice(None, None, -1)})
        for style in styles:
            with self.subTest(style):
                self.assert_same(self.frames, read(resave(self.table, **style)))
        self.assert_same(self.frames, read(self.table.decode().encode("utf-16")))

    def test_a_released_table_claims_nothing_that_it_does_not_hold(self):
        again = read(resave(self.table, slice(RELEASED_COLUMNS)))
        self.assert_same([{**frame, "emergency": None} for frame in self.frames], again, with_doubts=False)
        self.assertEqual({r["doubtful"] for r in again}, {None})
        again = read(resave(convert(self.typed, "csv"), slice(RELEASED_COLUMNS)))
        for original, copy in zip(self.messages, again, strict=True):
            self.assertGreaterEqual(is_doubted(copy), is_doubted(original))
        for path in Path(__file__).parents[2].glob("released/*/log.csv"):
            rows = list(csv.DictReader(io.StringIO(path.read_text())))
            self.assertEqual([(r["hex_id"], r["category"], r["position_status"]) for r in read(path.read_bytes())],
                             [(r["hex_id"], r["category"], r["position_status"]) for r in rows])

    def test_a_row_that_is_torn_in_its_hex_is_an_error(self):
        row = convert(log((0, plb(60, 10))), "csv", "--records=frame")
        for digits in 15, 22, 28:
            torn = row[:row.index(plb(60, 10).hex.encode()) + digits]
            done = run("decode", "--json", "-", stdin=torn, status=1)
            self.assertEqual([r["type"] for r in records(done.stdout)], ["error"])


if __name__ == "__main__":
    unittest.main()
