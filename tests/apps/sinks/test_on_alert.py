"""--on-alert."""

import os
import signal
import socket
import subprocess
import unittest
from pathlib import Path

from apps.web.served import STREAM, samples
from beacons import ELT_DT_CANCELLATION, coded_for_test, elt_dt, every_minute, many_beacons, plb
from program import RX406, records, run
from running import PATIENCE_S, ProcessTest, logged, wait_for, whole_lines


def is_alive(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().split()[2] != "Z"
    except (FileNotFoundError, ProcessLookupError):
        return False


class OnAlert(ProcessTest):
    def decode(self, data, command, *options, status=0):
        return run("decode", "--json", "--on-alert", command, *options, "-", stdin=data,
                   status=status, cwd=self.folder)

    def test_it_reads_each_distress_and_cancellation_and_nothing_else(self):
        traffic = every_minute(coded_for_test(), plb().as_self_test(), elt_dt(60, 10),
                               ELT_DT_CANCELLATION)
        done = self.decode(traffic, "cat >> got; echo chatter")
        got = records((self.folder / "got").read_bytes())
        self.assertEqual([alert["event"] for alert in got], ["new", "cancelled"])
        self.assertEqual(got, records(done.stdout, "alert")[2:])
        self.assertEqual(done.stderr.count(b"chatter"), 2)

    def test_the_record_never_reaches_the_shell(self):
        name = "$(touch made); `touch made`"
        self.decode(every_minute(plb()), "cat > got", "--station-name", name)
        self.assertEqual(records((self.folder / "got").read_bytes())[0]["station_name"], name)
        self.assertFalse((self.folder / "made").exists())

    def test_it_can_read_text(self):
        self.decode(every_minute(plb(60, 10)), "cat > got", "--on-alert-format", "text")
        self.assertRegex((self.folder / "got").read_text(), "(?s)ALERT.*DISTRESS.*mlat=60")

    def test_text_names_the_station_and_the_alert(self):
        for options, name in (["--station-name=North Cape"], "North Cape"), ([], socket.gethostname()):
            done = self.decode(every_minute(plb()), "cat > got", "--on-alert-format=text", *options)
            text = (self.folder / "got").read_text()
            self.assertRegex(text, f"Station.*{name}")
            self.assertRegex(text, f"Alert ID.*{records(done.stdout, 'alert')[0]['alert_id']}")

    def test_every_format_runs_the_command_for_every_alert(self):
        for name in "json", "text", "csv", "gpx", "geojson", "toa-foa", "sit185", "sit122", "sit142":
            with self.subTest(name):
                self.decode(every_minute(plb(), plb(), plb(60, 10)), f"wc -c >> {name}",
                            "--on-alert-format", name)
                self.assertEqual([int(size) > 0 for size in whole_lines(self.folder / name)], [True] * 3)

    def test_with_no_retry_a_failure_is_reported_once(self):
        done = self.decode(every_minute(plb()), "cat >> tried; exit 3", "--on-alert-retry=0")
        self.assertIn(b"failed with status 3", done.stderr)
        self.assertEqual(len(logged(self.folder / "tried")), 1)

    def test_a_command_that_cannot_run_says_why(self):
        (self.folder / "pager").write_text("true")
        for command, cause in ("./no-pager", b"was not found"), ("./pager", b"is not executable"):
            self.assertIn(b"the command " + cause, self.decode(every_minute(plb()), command, "--on-alert-retry=0").stderr)

    def test_a_failed_alert_is_tried_again_with_its_id_and_holds_up_no_other(self):
        command = ("cat > alert; cat alert >> tried; "
                   "[ -e got ] || grep -q '\"serial_number\":2,' alert && cat alert >> got")
        alerts = records(self.decode(many_beacons(2), command).stdout, "alert")
        self.assertEqual(logged(self.folder / "got"), alerts[::-1])
        self.assertEqual(logged(self.folder / "tried")[0], alerts[0])
        self.assertRegex(alerts[0]["alert_id"], "^[0-9A-Fa-f]{16}$")
        self.assertNotEqual(alerts[0]["alert_id"], alerts[1]["alert_id"])

    def test_the_retries_end_and_the_loss_shows(self):
        done = self.decode(every_minute(plb()), "cat >> tried; exit 3", "--on-alert-retry=3", status=1)
        self.assertIn(len(logged(self.folder / "tried")), (1, 2, 3))
        self.assertIn(b"not delivered", done.stderr)

    def test_a_hung_command_is_killed_with_its_children_and_the_next_one_runs(self):
        command = ("if mkdir first; then trap '' TERM; sleep 600 & echo $! > pid; wait; "
                   "else cat > got; fi")
        done = self.decode(many_beacons(2), command, "--on-alert-timeout=3", "--on-alert-retry=0")
        self.assertIn(b"time limit of 3 s", done.stderr)
        self.assertEqual(records((self.folder / "got").read_bytes())[0]["serial_number"], 2)
        pid = int((self.folder / "pid").read_text())
        wait_for(lambda: not is_alive(pid), lambda: "the child to end")

    def test_records_flow_while_the_command_hangs(self):
        command = "while [ -d \"$PWD\" ] && [ ! -e go ]; do sleep 0.05; done; cat >> got"
        running = self.start("decode", "--json", "--on-alert", command, "--on-alert-timeout", "1h",
                             "-", cwd=self.folder)
        running.feed(many_beacons(30))
        running.await_record("alert", 30)
        self.assertEqual(whole_lines(self.folder / "got"), [])
        (self.folder / "go").touch()
        running.finish()
        self.assertEqual(len(whole_lines(self.folder / "got")), 30)

    def test_a_command_that_hangs_on_one_beacon_holds_up_no_other(self):
        command = """alert=$(cat); case $alert in *'"serial_number":1,'*) echo $$ >> hung; exec sleep 600;; esac
                     echo "$alert" >> got"""
        running = self.start("decode", "--on-alert", command, "--on-alert-timeout=1h", "-", cwd=self.folder)
        running.feed(every_minute(plb(), plb(), plb(60, 10), plb(serial=2), plb(serial=2), plb(serial=3)))
        wait_for(lambda: len(logged(self.folder / "got")) == 3, lambda: running.stderr)
        self.assertEqual([(alert["serial_number"], alert["event"]) for alert in logged(self.folder / "got")],
                         [(2, "new"), (2, "confirmed"), (3, "new")])
        running.stop(status=1)
        [pid] = whole_lines(self.folder / "hung")  # its own later alerts keep their order
        self.assertFalse(is_alive(pid))

    def test_a_command_may_print_whatever_becomes_of_standard_error(self):
        for state in "closed", "full":
            reading, writing = os.pipe()
            os.close(reading) if state == "closed" else self.addCleanup(os.close, reading)
            command = f"yes | head -c 300000 && echo more >&2 && cat > {state}"
            subprocess.run([RX406, "decode", "--test-alert", "--on-alert", command], stdout=subprocess.DEVNULL,
                           stderr=writing, cwd=self.folder, check=True, timeout=PATIENCE_S)
            os.close(writing)
            self.assertEqual(len(logged(self.folder / state)), 1)

    def test_what_a_command_leaves_running_may_print_once_rx406_is_gone(self):
        os.mkfifo(self.folder / "go")
        self.decode(every_minute(plb()), "(cat go; echo late && touch done) &")
        (self.folder / "go").write_text("")
        wait_for((self.folder / "done").exists, lambda: "the child")

    def test_a_stop_at_the_end_of_a_replay_ends_the_command_and_keeps_the_alert(self):
        for how in signal.SIGTERM, signal.SIGINT:
            running = self.start("replay", "-", *STREAM, "--effort=fgb-only", f"--state={how}", "--on-alert-timeout=1h",
                                 "--on-alert", f"trap '' TERM; sleep 600 & echo $! > {how}.pid; wait", cwd=self.folder)
            running.feed(samples(plb().hex))
            running.process.stdin.close()
            running.await_notice("1 frame")
            [pid] = wait_for(lambda: whole_lines(self.folder / f"{how}.pid"), lambda: "the command")
            running.stop(how, status=1)
            self.assertIn("1 alert is kept", running.stderr)
            self.assertNotIn("could not stop", running.stderr)
            wait_for(lambda: not is_alive(pid), lambda: "the child to end")

    def test_hex_runs_nothing_and_says_so_once(self):
        done = run("decode", "--on-alert", "cat > got", plb().hex, plb(60, 10).hex, cwd=self.folder)
        self.assertEqual(done.stderr.count(b"--test-alert"), 1)
        self.assertFalse((self.folder / "got").exists())
        self.assertEqual(self.decode(every_minute(plb()), "cat > got").stderr, b"")


if __name__ == "__main__":
    unittest.main()
