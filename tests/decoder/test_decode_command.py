"""rx406 decode, with hex as people paste it."""

import json
import re
import subprocess
import tempfile
import unittest
from pathlib import Path

from beacon_bits import ELT_DT, NORMAL, RLS, SERIAL_PLB, STANDARD, fgb, flip, sgb
from program import RX406, records, run

ID = "278C362E3CFFBFF"
OTHER_ID = "ADCD00800440401"


def ids(*arguments, **options):
    output = run("decode", "--json", *arguments, **options).stdout
    return [record.get("hex_id") for record in records(output)]


class Pasting(unittest.TestCase):
    def test_spellings(self):
        for text in [
                "278c362e3cffbff", "278C3 62E3C FFBFF", "0x278C362E3CFFBFF", "278C3-62E3C-FFBFF",
                "0X278C3 0x62E3C 0xFFBFF", f"\t {ID} ", f'"{ID}",', f"\u201c{ID}\u201d.",
                "278C3\u00a062E3C\u200bFFBFF", f"\ufeff{ID}", f"HEX ID: {ID}"
        ]:
            self.assertEqual(ids(text), [ID], text)
            self.assertEqual(ids("-", stdin=text.encode()), [ID], text)

    def test_groups_without_quotes(self):
        self.assertEqual(ids("278C3", "62E3C", "FFBFF"), [ID])
        self.assertEqual(ids(NORMAL, fgb(*STANDARD, (27, 36, 316))), [ID])

    def test_two_ids_are_not_one_message(self):
        self.assertEqual(ids(ID, OTHER_ID), [ID, OTHER_ID])
        self.assertEqual(ids(f"{ID}, {OTHER_ID}"), [ID, OTHER_ID])
        self.assertEqual(ids(ID, "1234567", status=1), [ID, None])
        whole = fgb(*STANDARD, (27, 36, 316))
        self.assertEqual(ids(f"{whole[:15]} {whole[15:]}"), [ID])

    def test_encodings_and_line_ends(self):
        for encoding in ["utf-8", "utf-16-le", "utf-16-be"]:
            for mark in ["", "\ufeff"]:
                for end in ["\n", "\r\n", "\r"]:
                    text = f"{mark}{end}{ID}{end}  {end}{OTHER_ID}".encode(encoding)
                    self.assertEqual(ids("-", stdin=text), [ID, OTHER_ID], text)

    def test_files(self):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "ids.txt"
            path.write_text(f"{ID}\r\nnonsense\r\n", encoding="utf-16")
            done = run("decode", "--json", path, folder,
                       Path(folder) / "absent.txt", OTHER_ID, status=1)
        self.assertEqual([record["type"] for record in records(done.stdout)],
                         ["message", "error", "error", "error", "message"])
        self.assertRegex(done.stderr.decode(),
                         r"line 2: in .*ids.txt.*\n.*directory\n.*No such file")


class BadInput(unittest.TestCase):
    def test_each_bad_line_gets_an_error_in_its_place(self):
        text = f"{ID}\n\n{ID}0\nhello\n{ID[:7]}G{ID[8:]}\n{OTHER_ID}\n{ID[:5]}\0{ID[5:]}\n---\n"
        done = run("decode", "--json", "-", stdin=text.encode(), status=1)
        self.assertEqual([record.get("line") for record in records(done.stdout)],
                         [None, 3, 4, 5, None, 7, 8])
        errors = done.stderr.decode().splitlines()
        self.assertRegex(errors[0],
                         "line 3: found 16 hex digits.*15, 22, 28, 30 or 36.*15, 23, 51 or 63")
        self.assertIn("line 5: 'G' at column 8", errors[2])

    def test_bad_bytes_stay_valid_json(self):
        done = run("decode", "--json", "-", stdin=b'\xff\x1b[2J"\\\n', status=1)
        self.assertEqual(json.loads(done.stdout)["input"], '\ufffd\x1b[2J"\\')
        self.assertNotIn(b"\x1b", done.stderr)

    def test_a_long_line_is_refused_before_it_ends(self):
        with subprocess.Popen([RX406, "decode", "--json", "-"], stdin=subprocess.PIPE,
                              stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
            process.stdin.write(b"A" * 70000)
            process.stdin.flush()
            self.assertIn("longer than", json.loads(process.stdout.readline())["error"])
            process.stdin.write(b"A" * 70000 + f"\n{ID}\n".encode())
            process.stdin.flush()
            self.assertEqual(json.loads(process.stdout.readline())["hex_id"], ID)
        self.assertEqual(process.returncode, 1)

    def test_usage(self):
        run("decode", status=2)
        run("decode", "--nonsense", ID, status=2)
        run("decode", "", status=1)
        self.assertEqual(run("decode", "-").stdout, b"")


class Output(unittest.TestCase):
    def test_summary_then_table(self):
        text = run("decode", flip(fgb(*STANDARD), 25, 30, 120)).stdout.decode()
        self.assertRegex(text, r"(?s)^DISTRESS  EPIRB  Norway \(257\).*TAC 108, serial 5918.*"
                               r"10.00000 N 20.00000 E.*corrected bits 30, 120\n.*"
                               r"\n  27-36 +0100000001 +Country code +257, Norway\n")

    def test_headings(self):
        for text, heading in [(ID, "BEACON ID"), (sgb((43, 43, 1)), "TEST"),
                              (sgb(pad="10"), "SELF-TEST"),
                              (flip(fgb(*STANDARD), 25, 86, 87, 88, 89), "UNVERIFIED DISTRESS")]:
            self.assertTrue(run("decode", text).stdout.decode().startswith(heading + "  "), text)

    def test_the_reference_has_every_key_and_finding(self):
        root = Path(__file__).parents[2]
        documented = set(re.findall(r"`(\w+)`", (root / "docs" / "json.md").read_text()))
        output = run("decode", "--json", "--table", fgb(*RLS), fgb(*ELT_DT), fgb(*SERIAL_PLB),
                     sgb()).stdout
        keys = set(re.findall(r'"(\w+)":', output.decode()))
        for source in (root / "decoder").rglob("*.[ch]"):
            code = source.read_text()
            keys |= set(re.findall(r'\.key = "(\w+)"', code))
            keys |= set(re.findall(r'\[FINDING_\w+\] = "(\w+)"', code))
        self.assertEqual(keys - documented, set())


if __name__ == "__main__":
    unittest.main()
