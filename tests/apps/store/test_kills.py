"""Kills a station at random moments, while its command and a real mosquitto come and go."""

import os
import random
import time
import unittest

from apps.web.served import ServedTest
from beacons import plb
from broker import BrokerTest, needs_broker
from program import AUDIO, audio_burst
from running import logged, wait_for

SEED, KILLS = 406, int(os.environ.get("KILLS", 40))
TOPIC = "rx406/hill/alert"
REPLAY = ("replay", "-", *AUDIO, "--state=state", "--output=json:log", "--station-name=hill",
          "--on-alert", "[ -e up ] && cat >> got")


def values(found, key):
    return {record[key] for record in found}


@needs_broker
class Kills(BrokerTest, ServedTest):
    # Otherwise a mosquitto that has restarted queues nothing for a subscriber that is away.
    per_listener_settings = "false"
    reception_s = 0.05  # as last measured, so that the kills fall alike on any machine

    def restart(self):
        self.serve("--mqtt", self.url, command=REPLAY, cwd=self.folder)
        self.assertEqual(values(logged(self.folder / "log"), "hex_id") - values(self.get("beacons"), "hex_id"),
                         set(), self.receiver.stderr)
        self.assertNotIn("damaged", self.receiver.stderr)

    def kill_once(self, draw, serial):
        """While it starts, while it receives, or just as it hands an alert on."""
        moment = draw.choice(["starting", "receiving", "receiving", "delivering", "delivering"])
        if moment == "starting":
            self.receiver = self.start(*REPLAY, "--mqtt", self.url, cwd=self.folder)
        else:
            data = audio_burst(plb(60, 10, serial), "--seed", serial)
            self.restart()
            self.receiver.feed(data)
            self.receiver.process.stdin.close()
        began = time.monotonic()
        if moment == "delivering":
            wait_for(lambda: self.receiver.out, lambda: self.receiver.stderr, poll_s=0.0003)
            self.reception_s = time.monotonic() - began
        time.sleep(draw.uniform(0, 1.5 * self.reception_s) if moment == "receiving"
                   else 0.03 * draw.random() ** 3)
        self.assertIsNone(self.receiver.process.poll(), self.receiver.stderr)
        self.receiver.kill()

    def test_every_distress_in_the_log_reaches_the_command_the_broker_and_the_page(self):
        draw = random.Random(SEED)
        self.extra = "max_queued_messages 10000\n"
        broker = self.start_broker()
        self.subscribe(broker, TOPIC).stop()
        up = self.folder / "up"
        for serial in range(1, KILLS + 1):
            if draw.random() < 0.15:
                up.unlink() if up.exists() else up.touch()
            if draw.random() < 0.08:
                broker = broker.stop() if broker else self.start_broker()
            self.kill_once(draw, serial)

        up.touch()
        subscriber = self.subscribe(broker or self.start_broker(), TOPIC)
        self.restart()
        log = logged(self.folder / "log")
        alerts = [record for record in log if record["type"] == "alert"]
        self.assertGreater(len(alerts), KILLS // 5)
        for delivered in lambda: logged(self.folder / "got"), lambda: self.payloads(subscriber, TOPIC):
            def missing():
                found = delivered()
                return ((values(log, "hex_id") - values(found, "hex_id"))
                        | (values(alerts, "alert_id") - values(found, "alert_id")))
            wait_for(lambda: not missing(), lambda: f"{missing()}; {self.receiver.stderr}")
            found = delivered()
            self.assertEqual(len(values(found, "alert_id")), len(values(found, "hex_id")))
            print(f"{KILLS} kills: {len(alerts)} alerts logged, {len(values(found, 'alert_id'))} "
                  f"delivered, in {len(found)} deliveries")


if __name__ == "__main__":
    unittest.main()
