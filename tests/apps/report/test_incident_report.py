"""rx406 report: incidents, and a station's month."""

import gzip
import json
import re
import unittest
from xml.etree import ElementTree

from beacons import ELT_DT_CANCELLATION, KM, coded_for_test, elt_dt, plb, sgb, utc
from program import run
from running import ProcessTest
from stations import heard, status

NAME = "<script>\x1b[2J&"


def delivery(seconds, message, **keys):
    return (
        json.dumps(
            {
                "type": "delivery",
                "format_version": 1,
                "time": utc(seconds),
                "station_name": "hub",
                "route": "Duty phone",
                "state": "delivered",
                "event": "new",
                "hex_id": message.hex_id,
                **keys,
            }
        ).encode()
        + b"\n"
    )


def rows(text, heading):
    """Of the table under a heading, as lists of cells."""
    lines = text.split(f"\n{heading}\n", 1)[1].split("\n\n")[0].splitlines()
    return [re.split(r"\s{2,}", line.strip()) for line in lines if line.startswith("  ")][1:]


class Reports(ProcessTest):
    def report(self, logs, *options, status=0):
        for name, data in logs.items():
            (self.folder / name).write_bytes(gzip.compress(data) if name.endswith(".gz") else data)
        done = run("report", "--html=page.html", *logs, *options, status=status, cwd=self.folder)
        return (done.stderr if status else done.stdout).decode()

    def page(self):
        """It is well-formed, runs nothing and fetches nothing."""
        page = ElementTree.parse(self.folder / "page.html").getroot()
        self.assertEqual(
            [node.get(key) for node in page.iter() for key in ("src", "href") if node.get(key)], ["data:,"]
        )
        self.assertEqual(page.findall(".//script"), [])
        return page

    def test_an_incident_from_its_first_burst_to_its_cancellation(self):
        flight = [(30 * i, elt_dt(60 + 5 * KM * (i // 2), 10)) for i in range(4)]
        logs = {
            "hub.jsonl": delivery(2, flight[0][1])
            + delivery(130, flight[0][1], event="cancelled", state="given_up", route=NAME),
            "north.jsonl": heard("north", *flight[2:], (120, ELT_DT_CANCELLATION), (5, coded_for_test()), cn0_dbhz=50),
            "north.jsonl.1.gz": heard("north", *flight[:2]),
            "south.jsonl": heard("south", flight[1], station_name=NAME)
            + status("south", 40, station_name=NAME, receiving=False)
            + status("south", 400, station_name=NAME),
        }
        text = self.report(logs)
        plain = NAME.replace("\x1b", "?")
        self.assertEqual(re.findall(r"(?m)^(\w+) .*\n=+$", text), ["CANCELLATION"])
        self.assertRegex(text, r"(?s)5 bursts were heard by 2 stations in 2 min.*was\s+cancelled.*47A406")
        self.assertEqual(
            [(time[14:], what.split(",")[0]) for time, what in rows(text, "Timeline")][:7],
            [
                ("00:00", "first heard by north"),
                ("00:00", "new beacon"),
                ("00:30", f"first heard by {plain}"),
                ("00:30", "confirmed by a second burst"),
                ("01:00", "moved"),
                ("02:00", "cancelled"),
                ("02:00", "last burst"),
            ],
        )
        self.assertIn(f"FAULT: radio of {plain}", text)
        self.assertEqual(
            rows(text, "Who heard it")[0],
            ["north", "5", "2026-01-01 12:00:00", "2026-01-01 12:02:00", "42.5", "50.0", "28.5", "180"],
        )
        self.assertEqual(
            [row[1:] for row in rows(text, "Who was told")],
            [["2 s", "hub", "Duty phone", "new", "delivered"], ["2 min", "hub", plain, "cancelled", "GIVEN UP"]],
        )
        page = self.page()
        self.assertEqual(
            [[cell.text for cell in row] for row in page.findall(".//table")[1][1:]], rows(text, "Who heard it")
        )
        places = {
            group[0].text: [float(n) for n in re.findall(r"[\d.]+", group.get("transform"))]
            for group in page.find(".//svg").findall("g")
        }
        self.assertLess(places["north"][1], places["beacon"][1])
        self.assertLess(places["beacon"][1], places[plain][1])

    def test_what_a_hub_logged_is_who_was_told(self):
        (self.folder / "north").write_bytes(heard("north", (0, plb())))
        run("hub", "north", "--on-alert=true", "--with-name=Pager", "--output=json:hub", cwd=self.folder)
        text = self.report({}, "hub")
        self.assertEqual([row[2:] for row in rows(text, "Who was told")], [["hub", "Pager", "new", "delivered"]])
        self.assertRegex(text, r"NOT\s+confirmed")

    def test_each_activation_is_an_incident_with_its_own_deliveries(self):
        logs = {
            "log": heard("north", (0, plb()), (9000, plb()), (9000, sgb(61, 11)), (50, plb().as_self_test()))
            + delivery(8999.5, plb())
        }
        first, second, third = re.split(r"(?m)^=+$", self.report(logs))[1:]
        self.assertEqual(["Duty phone" in part for part in (first, second, third)], [False, True, False])
        self.assertRegex(first, r"fell\s+silent")
        self.assertEqual(
            re.findall(r"(?m)^(\S+) .*\n=+$", self.report(logs, "--beacon", plb().hex_id.lower())),
            ["DISTRESS", "SELF-TEST", "DISTRESS"],
        )
        self.page()

    def test_a_month_of_uptime_noise_and_bursts(self):
        day = 86400
        first_run = b"".join(
            status(
                "north",
                t,
                uptime_s=t + day / 2,
                receiving=not day <= t < 1.25 * day,
                noise_floor_dbfs_hz=-80 + (t >= day / 2),
            )
            for t in range(0, 2 * day, 600)
        )
        second_run = b"".join(status("north", 9.5 * day + t, uptime_s=t) for t in range(600, day // 2 + 1, 600))
        bursts = heard(
            "north", (5, plb()), (55, plb()), (day, sgb(61, 11)), (day + 9, plb().as_self_test()), (31 * day, plb())
        )
        text = self.report(
            {"log.1.gz": first_run + bursts, "log": second_run, "south": status("south", 9)},
            "--month=2026-01",
            "--station-name=north",
        )
        table = {row[0]: row[1:] for row in rows(text, "north")}
        self.assertEqual(table["2026-01-01"], ["100.0", "50.0", "-80.0", "2", "0", "0", "0", "0"])
        self.assertEqual(table["2026-01-02"][:5], ["100.0", "75.0", "-79.0", "1", "1"])
        self.assertEqual(
            (table["2026-01-05"][:2], table["2026-01-11"][:2], len(table)), (["0.0", "0.0"], ["50.0", "50.0"], 32)
        )
        self.assertRegex(text, r"(?s)receiving for 53\.8 h.*Restarts: 1\..*3 FGB and 1 SGB")
        self.assertEqual((len(self.page().findall(".//svg")), "south" in text), (2, False))

    def test_what_cannot_be_reported_is_named(self):
        logs = {"log": heard("north", (0, coded_for_test()))}
        self.assertIn("no distress", self.report(logs))
        self.assertIn("no burst of", self.report(logs, "--beacon", plb().hex_id, status=1))
        self.assertIn("no record in that month", self.report(logs, "--month=2026-02", status=1))
        for options in ["--month=2026-13"], ["--month=January"], ["--beacon=12"], ["--station-name=a"], ["page.html"]:
            self.report(logs, *options, status=2)


if __name__ == "__main__":
    unittest.main()
