"""MQTT, against mosquitto on loopback."""

import json
import signal
import socket
import subprocess
import unittest

from apps.web.served import STREAM, samples
from beacons import ELT_DT_CANCELLATION, coded_for_test, elt_dt, every_minute, many_beacons, plb
from broker import BrokerTest, needs_broker
from program import run
from running import PATIENCE_S, free_port, logged, wait_for


@needs_broker
class Mqtt(BrokerTest):
    def await_serials(self, subscriber, topic, expected):
        """At least once: a message that was in flight at the outage may come twice."""
        def serials():
            return list(dict.fromkeys(a["serial_number"] for a in self.payloads(subscriber, topic)))
        wait_for(lambda: serials() == list(expected), serials)

    def await_presence(self, subscriber, topic, expected):
        wait_for(lambda: self.payloads(subscriber, topic) == expected, lambda: subscriber.out)

    def test_no_alert_is_lost_when_the_broker_restarts(self):
        broker = self.start_broker()
        subscriber = self.subscribe(broker)
        station = self.start("decode", "--json", "--mqtt", self.url, "--station-name", "hill", "-")
        station.feed(many_beacons(5))
        self.await_serials(subscriber, "rx406/hill/alert", range(1, 6))
        station.feed(many_beacons(20, first=6))
        broker.stop()
        station.feed(many_beacons(20, first=26))
        station.await_record("alert", 45)
        station.await_notice("tried again")
        self.start_broker()
        station.feed(many_beacons(5, first=46))
        self.await_serials(subscriber, "rx406/hill/alert", range(1, 51))
        station.finish()

    def test_a_full_queue_keeps_the_alerts_and_drops_the_frames(self):
        broker = self.start_broker()
        subscriber = self.subscribe(broker)
        broker.stop()
        station = self.start("decode", "--json", "--mqtt", self.url + "/sar/north/", "--mqtt-queue",
                             12, "--station-name", "a/b+#", "-")
        station.feed(many_beacons(10) + every_minute(coded_for_test()))
        station.await_record("alert", 11)
        self.start_broker()
        self.await_serials(subscriber, "sar/north/a_b__/alert", range(1, 11))
        station.finish(status=1)
        self.assertIn("19 records were not delivered", station.stderr)

    def test_the_will_and_a_clean_end_both_say_offline(self):
        subscriber = self.subscribe(self.start_broker())
        for name in "killed", "ended":
            station = self.start("decode", "--mqtt", self.url, "--station-name", name, "-")
            self.await_presence(subscriber, f"rx406/{name}/online", [True])
            if name == "killed":
                station.stop(signal.SIGKILL, status=-signal.SIGKILL)
            else:
                station.finish()
            self.await_presence(subscriber, f"rx406/{name}/online", [True, False])

    def send(self, data, *options, status=0):
        return run("decode", "--mqtt", self.url, "--station-name", "hill", *options, "-", stdin=data,
                   status=status, cwd=self.folder)

    def retained_distresses(self):
        """What a subscriber that comes late is given. The presence comes last, and ends the list."""
        late = self.start("-h", "127.0.0.1", "-p", self.broker_port, "-t", "rx406/hill/active/+", "-t",
                          "rx406/hill/online", "-v", program="mosquitto_sub")
        wait_for(lambda: self.payloads(late, "rx406/hill/online"), lambda: late.out)
        pairs = (line.split(" ", 1) for line in late.out if "/active/" in line)
        return {topic.rsplit("/", 1)[1]: json.loads(payload) for topic, payload in pairs}

    def test_a_distress_is_retained_until_it_is_cancelled_or_silent(self):
        self.start_broker()
        flying = elt_dt(60, 10)
        self.send(every_minute(flying, flying, plb(), coded_for_test()), "--notify=all")
        self.assertEqual({key: alert["event"] for key, alert in self.retained_distresses().items()},
                         {flying.hex_id: "confirmed", plb().hex_id: "new"})
        self.send(every_minute(ELT_DT_CANCELLATION))
        self.assertEqual(list(self.retained_distresses()), [plb().hex_id])
        self.send(every_minute(plb()), "--forget-after=1")
        wait_for(lambda: not self.retained_distresses(), lambda: "the topic to be cleared")

    def test_the_active_topics_come_back_to_a_broker_that_has_lost_them(self):
        broker = self.start_broker()
        command = ("replay", "-", *STREAM, "--effort=fgb-only", "--state=state", "--start=2026-01-01T12:00Z",
                   "--mqtt", self.url, "--station-name=hill")
        flying = elt_dt(60, 10)
        for heard in samples(plb().hex, flying.hex) + samples(ELT_DT_CANCELLATION.hex), bytes(100_000):
            station = self.start(*command, cwd=self.folder)
            station.feed(heard)
            broker.await_notice("active/" + flying.hex_id, count=2) if any(heard) else station.await_notice("cu8")
            broker.kill()
            broker = self.start_broker()
            broker.await_notice("active/" + plb().hex_id)
            wait_for(lambda: list(self.retained_distresses()) == [plb().hex_id], self.retained_distresses)
            station.finish()

    def test_a_broker_that_lacks_a_feature_still_gets_the_alerts(self):
        for self.extra, warning in (("retain_available false\n", b"retains no"), ("max_qos 0\n", b"QoS 0"),
                                    ("retain_available false\nmax_qos 0\n", b"QoS 0")):
            with self.subTest(self.extra):
                broker = self.start_broker()
                subscriber = self.subscribe(broker)
                self.assertIn(warning, self.send(many_beacons(2)).stderr)
                self.await_serials(subscriber, "rx406/hill/alert", [1, 2])
                subscriber.kill()
                broker.kill()

    def test_a_trial_of_a_station_s_settings_leaves_it_online(self):
        subscriber = self.subscribe(self.start_broker())
        (self.folder / "station.conf").write_text(f"gain = 30\nmqtt = {self.url}\nstation-name = hill\n")
        station = self.start("decode", "--config=station.conf", "-", cwd=self.folder)
        self.await_presence(subscriber, "rx406/hill/online", [True])
        run("decode", "--config=station.conf", "--test-alert", cwd=self.folder)
        station.feed(every_minute(plb()))
        wait_for(lambda: len(self.payloads(subscriber, "rx406/hill/alert")) == 2, lambda: subscriber.out)
        self.assertEqual(self.payloads(subscriber, "rx406/hill/online"), [True])

    def test_a_denied_alert_is_named_and_is_sent_when_the_broker_allows_it(self):
        acl = self.folder / "acl"
        others = "topic read #\n" + "".join(f"topic rx406/+/{end}\n" for end in ("online", "frame", "active/+"))
        acl.write_text(others)
        self.extra = f"acl_file {acl}\n"
        broker = self.start_broker()
        subscriber = self.subscribe(broker)
        refused, patient = (
            self.start("decode", "--mqtt", self.url, "--station-name", name, "-") for name in "ab")
        for station in refused, patient:
            station.feed(every_minute(plb()))
            station.await_notice("/alert: Not authorized")
        acl.write_text(others + "topic rx406/b/alert\n")
        broker.process.send_signal(signal.SIGHUP)
        refused.finish(status=1)
        self.assertIn("not delivered", refused.stderr)
        self.await_serials(subscriber, "rx406/b/alert", [1])
        patient.finish()

    def test_the_client_has_an_id(self):
        self.extra = "allow_zero_length_clientid false\n"
        broker = self.start_broker()
        self.send(every_minute(plb()))
        self.send(every_minute(plb()), "--mqtt-client-id", "north-cape")
        broker.await_notice(" as north-cape (p5")
        self.assertRegex(broker.stderr, r"(?i) as rx406[0-9a-f]{1,18} \(p5")

    def test_an_old_broker_gets_version_3_and_a_warning(self):
        with socket.create_server(("127.0.0.1", self.broker_port)) as old:
            old.settimeout(PATIENCE_S)
            station = self.start("decode", "--mqtt", self.url, "-")
            station.feed(every_minute(plb()))
            for level, code in (5, 1), (4, 0):  # 1 is "unacceptable protocol version"
                connection = old.accept()[0]
                self.addCleanup(connection.close)
                self.assertIn(b"MQTT" + bytes([level]), connection.recv(4096))
                connection.sendall(bytes([0x20, 2, 0, code]))
            presence = connection.recv(4096)
            connection.sendall(b"\x40\x02" + presence.removesuffix(b"true")[-2:])  # its acknowledgement
            station.await_notice("3.1.1")
            self.assertIn(b"/reception", connection.recv(4096))

    def test_a_test_alert_takes_every_route_whatever_the_filters(self):
        subscriber = self.subscribe(self.start_broker())
        formats = "json", "text", "csv", "gpx", "geojson", "sit185"
        done = run("decode", "--test-alert", "--mqtt", self.url, "--station-name=hill", "--on-alert",
                   "cat > got", "--categories=distress", "--notify=distress", "--records=status",
                   *(f"--output={name}:{name}" for name in formats), cwd=self.folder)
        self.assertIn(b"TEST ALERT", done.stdout)
        for name in formats:
            self.assertRegex((self.folder / name).read_text(), "(?i)test", name)
        [published] = wait_for(lambda: self.payloads(subscriber, "rx406/hill/alert"), lambda: subscriber.out)
        self.assertEqual((published["test_alert"], published["category"]), (True, "test"))
        for name in "got", "json":
            self.assertEqual(logged(self.folder / name, "alert"), [published])
        self.assertEqual(self.retained_distresses(), {})

    def test_a_password_in_a_url_is_never_echoed(self):
        place = f"127.0.0.1:{self.broker_port}"
        for url in (f"mqtt://me:s3cret@{place}", f"mqtts://me:s3cret@{place}/x", f"tcp://me:s3cret@{place}",
                    f"me:s3cret@{place}", f"mqtt://me:a@s3cret@{place}", f"mqtt://me:s3cret/a@{place}"):
            (self.folder / "settings").write_text(f"mqtt = {url}\n")
            for options in ["--mqtt", url], [f"--mqtt={url}"], [f"--mqt={url}"], ["--config=settings"]:
                with self.subTest(options=options, url=url):
                    done = run("decode", *options, "-", status=2, cwd=self.folder)
                    self.assertNotIn(b"s3cret", done.stdout + done.stderr)

    def make_certificate(self, name, address):
        subprocess.run(
            ["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256",
             "-nodes", "-subj", f"/CN={name}", "-addext", f"subjectAltName=IP:{address}", "-keyout",
             f"{name}.key", "-out", f"{name}.pem"], cwd=self.folder, check=True,
             capture_output=True)

    def start_secure_broker(self, certified_address="127.0.0.1"):
        self.make_certificate("broker", certified_address)
        self.make_certificate("station", "127.0.0.1")
        subprocess.run(["mosquitto_passwd", "-b", "-c", "users", "hill", "open sesame"],
                       cwd=self.folder, check=True)
        (self.folder / "password").write_bytes(b"\xef\xbb\xbfopen sesame\r\n")
        port = free_port()
        self.extra = (f"listener {port} 127.0.0.1\npassword_file {self.folder}/users\n"
                      f"certfile {self.folder}/broker.pem\nkeyfile {self.folder}/broker.key\n"
                      f"cafile {self.folder}/station.pem\nrequire_certificate true\n")
        self.url = f"mqtts://hill@127.0.0.1:{port}"
        return self.subscribe(self.start_broker())

    def start_secure_station(self, *options):
        station = self.start("decode", "--mqtt", self.url, "--station-name", "hill", "--mqtt-cert",
                             "station.pem", "--mqtt-key", "station.key", *options, "-",
                             cwd=self.folder)
        station.feed(every_minute(plb()))
        return station

    def test_tls_with_a_password_from_either_file(self):
        subscriber = self.start_secure_broker()
        (self.folder / "settings").write_text("mqtt-password = open sesame\n")
        for option in "--mqtt-password-file=password", "--config=settings":
            self.start_secure_station("--mqtt-ca", "broker.pem", option).finish()
        wait_for(lambda: len(self.payloads(subscriber, "rx406/hill/alert")) == 2,
                 lambda: subscriber.out)

    def test_a_wrong_password_and_an_untrusted_broker_are_named(self):
        subscriber = self.start_secure_broker()
        self.start_secure_station("--mqtt-ca", "broker.pem").await_notice("not authorised")
        self.start_secure_station("--mqtt-password-file=password").await_notice("verify failed")
        self.assertEqual(subscriber.out, [])

    def test_a_certificate_for_another_host_is_refused(self):
        subscriber = self.start_secure_broker(certified_address="127.0.0.2")
        station = self.start_secure_station("--mqtt-ca=broker.pem", "--mqtt-password-file=password")
        station.await_notice("host name verification failed")
        self.assertEqual(subscriber.out, [])

    def test_a_password_on_the_command_line_is_refused(self):
        for options, remedy in ((["--mqtt-password", "x"], b"settings file"),
                                (["--mqtt", self.url.replace("//", "//me:x@")], b"password-file")):
            self.assertIn(remedy, run("decode", *options, "-", status=2).stderr)

    def test_a_certificate_without_tls_is_refused(self):
        done = run("decode", "--mqtt", self.url, "--mqtt-ca", __file__, "-", status=1)
        self.assertIn(b"mqtts://", done.stderr)


if __name__ == "__main__":
    unittest.main()
