"""The hub, behind mosquitto on loopback."""

import getpass
import json
import re
import signal
import socket
import subprocess
import time
import unittest
from datetime import datetime
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

from apps.web.served import STREAM, samples
from beacons import ELT_DT_CANCELLATION, coded_for_test, elt_dt, plb, sgb
from broker import MOSQUITTO, needs_broker
from program import records, run
from running import free_port, logged, wait_for
from stations import PLACES, HubTest, heard, now_s, packet, status, text
from web_service import manual_block

ROOT = Path(__file__).parents[3]
DISTRESS = plb(60, 10)


@needs_broker
class OneAlert(HubTest):
    def test_six_stations_give_one_new_at_once_and_the_next_burst_confirms(self):
        self.begin()
        skews = dict(zip(PLACES, (0, 1, -1, 0.5, -0.5, 0)))
        self.hear("north", DISTRESS, cn0_dbhz=30)
        [new] = self.told(1)
        self.assertEqual(
            (new["event"], new["confirmed"], [s["name"] for s in new["stations"]]), ("new", False, ["north"])
        )
        for i, name in enumerate(list(PLACES)[1:]):
            self.hear(name, DISTRESS, 1 - skews[name], cn0_dbhz=31 + i)
        self.assertEqual(self.events(), ["new"])
        self.pass_time(50)
        for name in reversed(PLACES):
            self.hear(name, DISTRESS, 1 - skews[name], cn0_dbhz=50)
        self.assertEqual(self.events(), ["new", "confirmed"])
        confirmed = self.told(2)[1]
        self.assertEqual(confirmed["frame_count"], 2)
        self.assertEqual(
            [(s["name"], s["cn0_dbhz"], s["latitude"]) for s in confirmed["stations"]],
            [(name, level, PLACES[name][0]) for name, level in zip(PLACES, (30, 31, 32, 33, 34, 50))],
        )
        self.assertEqual(confirmed["stations"][0]["last_heard"], new["time"])
        self.assertEqual((len(self.hub.records("frame")), self.hub.records("fault")), (12, []))

    def test_a_real_station_gives_each_burst_once_with_its_health_and_its_will(self):
        self.begin("--fault-after=2s", "--web=0")
        station = self.start(
            "replay",
            "-",
            *STREAM,
            "--effort=fgb-only",
            "--start=now",
            "--realtime",
            "--mqtt",
            self.url,
            "--station-name=a/b",
            "--station=60.1,10",
        )
        station.feed(samples(DISTRESS.hex, coded_for_test().hex, duration_s=5))
        self.hub.await_record("frame", category="test")
        self.hub.await_record("status", station_name="a_b", station_latitude=60.1)
        self.assertEqual((self.events(), len(self.hub.records("frame"))), (["new", "new"], 2))
        station.stop(signal.SIGKILL, status=-signal.SIGKILL)
        self.assertIn("offline", self.hub.await_record("fault", station_name="a_b", component="station")["error"])

    def test_what_each_release_publishes_is_understood(self):
        self.begin("--notify=all")
        for release in "54eef6d", "a12d6da":
            for record in records((ROOT / "tests/released" / release / "log.jsonl").read_bytes()):
                self.send(release, json.dumps(record).encode(), record["type"])
        self.settle()
        sent = [r["hex"] for r in records((ROOT / "tests/released/a12d6da/log.jsonl").read_bytes(), "frame")]
        for release in "54eef6d", "a12d6da":
            self.assertEqual([r["hex"] for r in self.hub.records("frame", station_name=release)], sent)
            self.assertTrue(self.hub.records("status", station_name=release))
        self.assertEqual({alert["frame_count"] for alert in self.hub.records("alert", event="new")}, {1})
        self.assertNotIn("unsound", self.hub.stderr)

    def test_only_the_hex_and_the_topic_are_believed(self):
        self.begin("--station-name=centre", "--station=0,0")
        lies = {
            "hex_id": plb(serial=9).hex_id,
            "category": "self-test",
            "latitude": 1,
            "longitude": 2,
            "test_alert": True,
            "station_name": "south",
            "confirmed": True,
            "notify": False,
            "out_of_range": True,
            "late_s": 9999,
        }
        self.hear("north", DISTRESS, **lies)
        self.hear("north", sgb(61, 11), mode="self-test", complete=False)
        self.hear("north", coded_for_test(), category="distress", notify=True, test_alert=True)
        self.settle()
        first, second = self.told(2)
        self.assertEqual(
            [first[key] for key in lies],
            [DISTRESS.hex_id, "distress", 60, 10, False, "north", False, True, False, None],
        )
        self.assertEqual((first["station_latitude"], second["category"], second["latitude"]), (60.3, "distress", 61))
        self.assertEqual([alert["notify"] for alert in self.hub.records("alert")], [True, True, False])

    def test_a_station_s_test_alert_proves_the_whole_chain_once(self):
        self.begin()
        run("decode", "--test-alert", "--mqtt", self.url, "--station-name=north")
        self.assertEqual(self.events(), ["new"])
        self.assertEqual([(a["test_alert"], a["station_name"]) for a in self.told(1)], [(True, "north")])

    def test_a_broker_that_knows_only_version_3_is_followed_too(self):
        with socket.create_server(("127.0.0.1", self.broker_port)) as old:
            hub = self.start("hub", "--from", self.url, "--json")
            for level, code in (5, 1), (4, 0):  # 1 is "unacceptable protocol version"
                connection = self.enterContext(old.accept()[0])
                self.assertIn(b"MQTT" + bytes([level]), connection.recv(4096))
                connection.sendall(bytes([0x20, 2, 0, code]))
            connection.sendall(
                packet(0x90, connection.recv(4096)[2:4] + b"\x01")
                + packet(0x32, text("rx406/north/frame") + b"\0\x07" + heard("", (now_s(), DISTRESS)))
            )
            self.assertEqual(connection.recv(4096), b"\x40\x02\0\x07")
            self.assertEqual(hub.await_record("alert")["station_name"], "north")

    def test_two_hubs_that_publish_to_their_broker_do_not_echo(self):
        self.begin("--mqtt", self.url)
        other = self.start(
            "hub", "--from", self.url, "--mqtt", self.url, "--station-name=spare", "--state=off", "--json"
        )
        other.await_notice("following")
        subscriber = self.subscribe(self.broker)
        self.broker.await_notice("Sending SUBACK", 3)
        self.hear("north", DISTRESS)
        wait_for(
            lambda: all(self.payloads(subscriber, f"rx406/{name}/alert") for name in ("hub", "spare")),
            lambda: subscriber.out,
        )
        time.sleep(1)
        self.assertEqual((self.events(), len(self.hub.records("frame")), len(other.records("frame"))), (["new"], 1, 1))


@needs_broker
class Clocks(HubTest):
    def test_a_clock_that_is_far_off_is_named_confirms_nothing_and_is_corrected(self):
        self.begin()
        offsets = {"north": 0, "south": 3600, "east": -600}
        for burst in range(3):
            for name, offset in offsets.items():
                self.hear(name, DISTRESS, 1 - offset)
            self.assertEqual(self.events(), ["new", "confirmed"][: burst + 1])
            self.pass_time(50)
        for name, words in ("south", "60 min ahead"), ("east", "10 min behind"):
            self.assertIn(words, self.hub.await_record("fault", station_name=name, component="clock")["error"])
            self.assertIn(f"station {name}: its clock", self.hub.stderr)
        last = self.hub.records("frame")[-3:]
        self.assertEqual([frame["time_source"] for frame in last], [None, "hub", "hub"])
        times = [datetime.fromisoformat(frame["time"][:-1]).timestamp() for frame in last]
        self.assertLess(max(times) - min(times), 1)
        self.assertEqual(self.hub.records("fault", station_name="north"), [])
        self.send("south", status("south", now_s()), "status")
        self.hub.await_record("fault", station_name="south", component="clock", state="back")

    def test_a_clock_that_is_years_ahead_holds_up_no_cancellation(self):
        self.begin()
        self.hear("south", elt_dt(60, 10), -1e8)
        self.pass_time(10)
        self.hear("north", ELT_DT_CANCELLATION)
        self.assertEqual(self.events(), ["new", "cancelled"])

    def test_a_station_with_no_time_still_alerts_and_is_named(self):
        self.begin()
        self.hear("south", DISTRESS, time=None)
        self.hear("north", DISTRESS)
        self.assertEqual(self.events(), ["new"])
        self.assertIn("not set", self.hub.await_record("fault", station_name="south", component="clock")["error"])

    def test_a_backlog_fills_in_the_history_and_raises_nothing(self):
        self.begin("--web=0")
        began_s = now_s() - 1
        flight = [elt_dt(60 + i / 2, 10) for i in range(6)]
        self.pass_time(120)
        self.send("north", heard("north", (began_s + 120, flight[4])))
        self.pass_time(30)
        self.send("north", heard("north", (began_s + 150, ELT_DT_CANCELLATION)))
        self.assertEqual(self.events(), ["new", "cancelled"])
        self.pass_time(7200)
        self.send("south", heard("south", *((began_s + 30 * i, message) for i, message in enumerate(flight[:5]))))
        self.send("south", heard("south", (began_s - 86400, flight[0])))
        self.assertEqual(self.events(), ["new", "cancelled"])
        [beacon] = fetch(self.hub, "api/beacons")
        self.assertEqual(
            (beacon["frame_count"], beacon["cancelled"], beacon["heard_for_s"], beacon["latitude"]), (6, True, 150, 62)
        )
        self.assertEqual(
            [entry["station_name"] for entry in beacon["history"]], ["south"] * 4 + ["north", "south", "north"]
        )
        self.assertEqual(self.hub.records("fault", component="clock"), [])

    def test_a_backlog_does_not_wake_a_distress_that_has_lapsed(self):
        self.begin()
        last_s = now_s()
        self.hear("north", DISTRESS)
        self.pass_time(4000)
        time.sleep(1)
        self.send("south", heard("south", (last_s + 50, DISTRESS), (last_s + 100, DISTRESS)))
        self.assertEqual(self.events(), ["new"])
        self.hear("north", DISTRESS)
        self.assertEqual(self.events(), ["new", "new"])

    def test_a_distress_that_only_a_backlog_holds_is_told_once_as_late(self):
        self.begin()
        for ago_s in 10800, 10750, 10700:
            self.hear("south", DISTRESS, ago_s)
            time.sleep(1)
        self.assertEqual(self.events(), ["new", "confirmed"])
        self.assertAlmostEqual(self.told(1)[0]["late_s"], 10800, delta=2)

    def test_a_topic_that_a_dead_station_left_behind_raises_nothing(self):
        self.broker = self.start_broker()
        self.connect()
        for message, ago_s in (DISTRESS, 7200), (plb(serial=2), 100):
            self.send(
                "south",
                heard("south", (now_s() - ago_s, message), type="alert"),
                f"active/{message.hex_id}",
                retain=True,
            )
        self.start_hub()
        self.settle()
        self.assertEqual([alert["serial_number"] for alert in self.hub.records("alert")], [2])


def fetch(hub, route, parse=json.load):
    with build_opener(ProxyHandler({})).open(re.search(r"http://\S+/", hub.stderr)[0] + route) as response:
        return parse(response)


@needs_broker
class Troubles(HubTest):
    def test_a_silent_or_deaf_station_is_a_fault_until_it_is_back(self):
        self.begin("--fault-after=20s", "--on-fault", "cat >> faults", "--web=0")
        for turn in range(12):
            for name in ("north", "south", "east")[: 3 if turn < 3 else 2]:
                deaf = {"receiving": False, "deafness": "constant"} if name == "south" else {}
                self.send(name, status(name, now_s(), **deaf), "status")
            time.sleep(0.6)
            self.pass_time(4.4)
        self.hub.await_record("fault", 2)
        self.assertEqual(
            {(f["station_name"], f["component"]) for f in self.hub.records("fault")},
            {("south", "radio"), ("east", "station")},
        )
        self.assertEqual(
            {s["name"]: s["state"] for s in fetch(self.hub, "api/stations")},
            {"marker": "ok", "north": "ok", "south": "fault", "east": "fault"},
        )
        metrics = fetch(self.hub, "metrics", lambda response: response.read().decode())
        self.assertIn('rx406_station_up{station="north"} 1\nrx406_station_up{station="south"} 0\n', metrics)
        for name in "south", "east":
            self.send(name, status(name, now_s()), "status")
        wait_for(
            lambda: [f["state"] for f in logged(self.folder / "faults")] == ["down", "down", "back", "back"],
            lambda: logged(self.folder / "faults"),
        )
        self.publisher.publish("rx406/east/online", b"", retain=True)
        wait_for(lambda: len(fetch(self.hub, "api/stations")) == 3, lambda: "east to leave the roll")

    def test_a_lost_broker_is_the_hub_s_fault_and_no_station_s_or_beacon_s(self):
        self.begin("--fault-after=5s", "--silent-after=10s")
        self.send("north", status("north", now_s() - 1) + status("north", now_s()), "status")
        self.hear("north", DISTRESS)
        self.told(1)
        self.broker.kill()
        self.hub.await_record("fault", component="broker")
        time.sleep(8)
        self.assertEqual((len(self.hub.records("fault")), len(self.hub.records("alert"))), (1, 1))
        self.start_broker()
        self.hub.await_record("fault", component="broker", state="back")

    def test_a_beacon_is_silent_only_while_a_station_listens_and_once_across_a_restart(self):
        self.begin("--silent-after=4s", "--from", f"mqtt://127.0.0.1:{free_port()}")  # which is down, and must not matter
        self.hear("north", DISTRESS)
        self.publisher.publish("rx406/north/online", b"false")
        time.sleep(8)
        self.assertEqual(self.events(), ["new"])
        self.publisher.publish("rx406/north/online", b"true")
        self.assertGreater(self.told(2)[1]["silent_for_s"], 8)
        self.hub.stop()
        self.start_hub("--silent-after=4s")
        time.sleep(6)
        self.hear("north", DISTRESS)
        self.told(3)
        time.sleep(6)
        self.hear("north", DISTRESS)
        self.assertEqual(
            [alert["event"] for alert in self.told(5)], ["new", "silent", "confirmed", "silent", "heard_again"]
        )

    def test_rubbish_is_refused_and_named(self):
        self.begin()
        torn = heard("x", (now_s(), DISTRESS))
        rubbish = [
            b"\xff\xfe",
            b"[]",
            b"{}",
            torn[:60],
            torn.replace(DISTRESS.hex[:6].encode(), b"FFFFFF"),
            b"[" * 5000,
            b'{"type":"frame","format_version":1,"hex":7}',
            b" " * 70000,
            b"{" * 2_000_000,
        ]
        self.publisher.publish('rx406/<b>&"/frame', *rubbish)
        self.publisher.publish("rx406/north/from-a-later-release", b"?")
        self.publisher.publish(
            "rx406/north/frame", json.dumps({**json.loads(torn), "source": "x" * 60000}, indent=1).encode() + b"\r\n"
        )
        self.assertEqual(self.events(), ["new"])
        fault = self.hub.await_record("fault")
        self.assertEqual(
            (fault["station_name"], fault["component"], len(self.hub.records("frame"))), ('<b>&"', "records", 1)
        )
        self.assertNotIn("north", self.hub.stderr)
        self.assertLess(max(map(len, self.hub.out)), 4000)

    def test_a_flood_is_limited_and_its_own_alert_still_comes(self):
        self.begin("--web=0", "--records=alert,status,fault")
        start_s = now_s()
        self.send("south", heard("south", *((start_s - i * 1e-3, coded_for_test()) for i in range(7000))))
        self.hear("north", DISTRESS)
        self.hear("south", plb(serial=2), label="alert", type="alert")
        self.assertEqual([alert["serial_number"] for alert in self.told(2)], [1, 2])
        self.assertIn("floods", self.hub.await_record("fault", station_name="south", component="records")["error"])
        [south] = wait_for(
            lambda: [s for s in fetch(self.hub, "api/stations") if s["limited_records"] > 1000], lambda: "a count"
        )
        self.assertEqual(south["name"], "south")

    def test_invented_distresses_neither_push_out_nor_hold_up_a_real_one(self):
        self.begin("--on-alert", "flock gate true; cat >> slow", "--records=alert,status")
        gate = self.start("gate", "cat", program="flock", cwd=self.folder)
        wait_for(
            lambda: subprocess.run(["flock", "-n", "gate", "true"], cwd=self.folder).returncode, lambda: "the gate"
        )
        self.hear("north", DISTRESS)
        self.send("south", heard("south", *((now_s() - 1, plb(serial=i)) for i in range(100, 1400))))
        self.hear("east", plb(serial=2))
        self.hear("west", DISTRESS)
        self.settle()
        gate.finish()
        self.assertIn(len(self.hub.records("alert", station_name="south")), range(250, 253))
        self.assertEqual(len(self.hub.records("alert", hex_id=DISTRESS.hex_id)), 1)
        wait_for(lambda: len(logged(self.folder / "slow")) > 30, lambda: "deliveries")
        self.assertIn("east", [alert["station_name"] for alert in logged(self.folder / "slow")[:30]])
        self.hub.stop()


@needs_broker
class Manual(HubTest):
    def test_the_manual_s_broker_has_tls_passwords_and_keeps_each_station_to_its_topics(self):
        port = free_port()

        def block(words):
            found = manual_block("hub.md", words)
            for old, new in (
                ("/etc/mosquitto", self.folder),
                ("/etc/rx406", self.folder),
                ("/var/log/rx406", self.folder),
                ("DNS:hub.example.org", "IP:127.0.0.1"),
                ("hub.example.org", f"127.0.0.1:{port}"),
                ("listener 8883", f"listener {port} 127.0.0.1"),
                ("sudo ", ""),
            ):
                found = found.replace(old, str(new))
            return found

        subprocess.run(
            block("openssl req").split("chown")[0], shell=True, check=True, capture_output=True, cwd=self.folder
        )
        (self.folder / "passwords").touch()
        for user in "hub", "north", "south":
            subprocess.run(["mosquitto_passwd", "-b", "passwords", user, f"{user}'s own"], cwd=self.folder, check=True)
        (self.folder / "acl").write_text(block("pattern write"))
        (self.folder / "broker.conf").write_text(f"user {getpass.getuser()}\n" + block("listener 8883"))
        self.start("-c", self.folder / "broker.conf", program=MOSQUITTO).await_notice(" running")
        (self.folder / "hub.conf").write_text(block("from = mqtts").replace("PASSWORD", "hub's own"))
        hub = self.start(
            "hub",
            "--config",
            self.folder / "hub.conf",
            "--json",
            "--web=0",
            "--output=json:log",
            "--alert-url",
            f"http://127.0.0.1:{free_port()}",
            "--fault-url",
            f"http://127.0.0.1:{free_port()}",
            cwd=self.folder,
        )
        hub.await_notice("following")
        (self.folder / "north.conf").write_text(block("mqtt = mqtts://north").replace("PASSWORD", "north's own"))
        forger = self.start("decode", "--config=north.conf", "--station-name=south", "-", cwd=self.folder)
        forger.feed(heard("south", (now_s(), plb(serial=2))))
        forger.await_notice("Not authorized")
        run("decode", "--config=north.conf", "-", stdin=heard("north", (now_s(), DISTRESS)), cwd=self.folder)
        hub.await_record("alert")
        self.assertEqual([(f["station_name"], f["serial_number"]) for f in hub.records("frame")], [("north", 1)])
        stranger = self.start("hub", "--from", f"mqtts://hub@127.0.0.1:{port}", "--state=off")
        stranger.await_notice("verify failed")

    def test_the_manual_s_bridge_brings_distresses_and_no_test_traffic(self):
        self.begin()
        port = free_port()
        bridge = re.sub(r"bridge_cafile.*\n", "", manual_block("hub.md", "connection national"))
        (self.folder / "region.conf").write_text(
            f"user {getpass.getuser()}\nlistener {port} 127.0.0.1\nallow_anonymous true\n"
            + bridge.replace("national.example.org:8883", f"127.0.0.1:{self.broker_port}")
        )
        self.start("-c", self.folder / "region.conf", program=MOSQUITTO)
        self.broker.await_notice("Received UNSUBSCRIBE")
        run(
            "decode",
            "--mqtt",
            f"mqtt://127.0.0.1:{port}",
            "--station-name=north",
            "-",
            stdin=heard("north", (now_s() - 51, coded_for_test()), (now_s() - 51, DISTRESS), (now_s() - 1, DISTRESS)),
        )
        self.hub.await_record("alert", event="confirmed")
        self.assertEqual((self.events(), len(self.hub.records("frame"))), (["new", "confirmed"], 2))


if __name__ == "__main__":
    unittest.main()
