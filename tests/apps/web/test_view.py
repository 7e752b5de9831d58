"""`rx406 view`: the page with no radio."""

import time
import unittest

from beacons import log, plb
from program import run
from running import wait_for
from served import ServedTest


def heard_by(name, latitude, *times_s):
    return log(*((time_s, plb(60, 10)) for time_s in times_s), station_name=name, station_latitude=latitude,
               station_longitude=10)


class View(ServedTest):
    def view(self, *logs):
        self.receiver = self.start("view", "--web=0", *logs, cwd=self.folder)
        self.find_page()

    def test_two_stations_logs_show_one_beacon_with_each_reception(self):
        (self.folder / "north.jsonl").write_bytes(heard_by("north", 61, 10, 60))
        (self.folder / "south.jsonl").write_bytes(b"\xef\xbb\xbf" + heard_by("south", 59, 10.2).replace(b"\n", b"\r\n"))
        self.view("north.jsonl", "south.jsonl")
        self.end_input()
        [beacon] = self.get("beacons")
        self.assertEqual((beacon["frame_count"], beacon["confirmed"]), (2, True))
        self.assertEqual([(entry["station_name"], entry["station_latitude"]) for entry in beacon["history"]],
                         [("north", 61), ("south", 59), ("north", 61)])
        self.assertEqual([alert["event"] for alert in self.get("alerts")], ["new", "confirmed"])
        self.receiver.stop()
        self.assertEqual(self.receiver.out, [])
        self.assertEqual(list(self.state_home.iterdir()), [])

    def test_a_pipe_is_shown_as_it_comes_and_a_stop_does_not_wait_for_it(self):
        self.view("-")
        self.receiver.feed(b"{damaged\n" + heard_by("north", 61, 10))
        wait_for(lambda: self.get("beacons"), lambda: self.receiver.stderr)
        self.receiver.process.terminate()
        self.assertEqual(self.receiver.process.wait(60), 0)

    def test_bursts_with_no_utc_stay_one_beacon_across_a_pause_in_the_pipe(self):
        self.view("-")
        for count in 1, 2:
            self.receiver.feed(log((7200 + 50 * count, plb()), time=None))
            wait_for(lambda: [beacon["frame_count"] for beacon in self.get("beacons")] == [count],
                     lambda: self.get("beacons"))
            time.sleep(1)
        self.assertEqual([(beacon["confirmed"], beacon["age_s"]) for beacon in self.get("beacons")], [(True, None)])

    def test_mistakes_name_their_cause(self):
        (self.folder / "notes.txt").write_text("no records\n")
        for arguments, status, words in [(["notes.txt"], 2, "give --web"),
                                         (["--web=0"], 2, "a log or --state"),
                                         (["--web=0", "missing.jsonl"], 1, "missing.jsonl: No such file"),
                                         (["--web=0", "notes.txt"], 1, "not a JSON log"),
                                         (["--web=0", "--state=nowhere"], 1, "nowhere")]:
            self.assertIn(words, run("view", *arguments, status=status, cwd=self.folder).stderr.decode())
        self.assertEqual([path.name for path in self.folder.iterdir()], ["notes.txt"])


if __name__ == "__main__":
    unittest.main()
