"""Kills the hub or the broker in the middle of an incident. It runs in real time, so that a kill can fall anywhere."""

import random
import signal
import sqlite3
import unittest
from collections import Counter

from beacons import ELT_DT_CANCELLATION, elt_dt, plb
from broker import needs_broker
from running import logged, sleep_in_real_time, wait_for
from saved_state import query
from stations import HubTest, heard, now_s


@needs_broker
class Kills(HubTest):
    def await_settled(self, count):
        """Until the route has taken so many, and the state knows it."""
        self.told(count)
        wait_for(lambda: len(self.hub.records("delivery")) > 0 and not self.owed(), lambda: "an empty outbox")

    def owed(self):
        try:
            return query(self.state_home / "rx406/hub/state.db", "SELECT id FROM outbox")
        except sqlite3.OperationalError:
            return True

    def story(self):
        return [(alert["serial_number"], alert["event"]) for alert in logged(self.folder / "told")]

    def test_a_hub_that_is_killed_repeats_nothing_and_catches_up(self):
        self.begin()
        self.hear("north", plb(60, 10), 4)
        self.await_settled(1)
        self.hub.kill()
        self.hear("south", plb(60, 10), 4)
        self.hear("north", plb(60, 10), -0.5)
        self.hear("east", plb(serial=2))
        self.start_hub()
        self.told(3)
        self.settle()
        self.hub.stop()
        self.assertEqual(self.story(), [(1, "new"), (1, "confirmed"), (2, "new")])

    def test_no_kill_loses_or_repeats_a_distress_that_was_published_only_once(self):
        self.broker = self.start_broker()
        self.connect()
        chance = random.Random(25)
        for turn in range(12):
            self.start_hub()
            self.send(f"s{turn}", heard("", *((now_s(), plb(serial=10 * turn + i)) for i in range(10))))
            sleep_in_real_time(chance.choice((0, 0.003, 0.01, 0.1)) * chance.random())
            self.hub.kill()
        self.start_hub()
        wait_for(lambda: len(set(self.story())) == 120, lambda: len(self.story()))
        self.settle()
        self.hub.stop()
        self.assertEqual(Counter(self.story()), {(serial, "new"): 1 for serial in range(120)})

    def test_a_command_that_outlives_the_hub_counts_only_if_it_succeeds(self):
        self.broker = self.start_broker()
        self.connect()
        for serial, ending, runs in (1, "true", 1), (2, "false", 2):
            command = f"cat >> told; [ -e {serial} ] || {{ touch {serial}; kill -9 $PPID; {ending}; }}"
            options = "hub", "--from", self.url, "--json", "--on-alert", command, f"--state=state-{serial}"
            hub = self.start(*options, cwd=self.folder)
            hub.await_notice("following")
            self.hear("north", plb(serial=serial))
            hub.process.wait()
            hub = self.start(*options, cwd=self.folder)
            hub.await_record("delivery", state="delivered", hex_id=plb(serial=serial).hex_id)
            hub.stop()
            self.assertEqual(self.story().count((serial, "new")), runs)

    def test_a_broker_that_is_killed_and_forgets_all_loses_no_alert(self):
        """The hub is held up, so the broker takes the station's news with no subscriber to give it to."""
        self.begin()
        station = self.start("decode", "--mqtt", self.url, "--station-name=north", "-")
        station.feed(heard("north", (now_s() - 5, elt_dt(60, 10)), (now_s() - 5, plb())))
        self.await_settled(2)
        self.hub.process.send_signal(signal.SIGSTOP)
        self.broker.kill()
        station.feed(heard("north", (now_s(), ELT_DT_CANCELLATION), (now_s(), plb(serial=2))))
        self.start_broker().await_notice(f"active/{plb(serial=2).hex_id}")
        self.hub.process.send_signal(signal.SIGCONT)
        self.told(4)
        self.connect()
        self.settle()
        self.hub.stop()
        self.assertCountEqual(self.story(), [(None, "new"), (1, "new"), (None, "cancelled"), (2, "new")])


if __name__ == "__main__":
    unittest.main()
