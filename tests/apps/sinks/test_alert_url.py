"""--alert-url and --fault-url, and what each route may be told of alone."""

import base64
import json
import re
import socket
import time
import unittest
from email.header import decode_header, make_header
from email.utils import formatdate
from pathlib import Path

from apps.web.served import STREAM, ServedTest, noise, samples
from beacons import ELT_DT_CANCELLATION, KM, coded_for_test, elt_dt, every_minute, many_beacons, plb
from broker import BrokerTest, needs_broker
from program import records, run
from running import ProcessTest, free_port, leap, logged, wait_for
from web_service import HOSTILE_NAME, WebService

ONE = every_minute(plb(60, 10))


class Posting(ServedTest):
    def send(self, *options, stdin=ONE, status=0):
        return run("decode", "--json", *options, "-", stdin=stdin, status=status, cwd=self.folder)

    def test_the_record_is_posted_and_its_delivery_is_logged(self):
        service = WebService(self)
        done = self.send("--alert-url", service.url + "/hook?a=b", "--with-name=Duty desk", "--output=json:log")
        [request], [alert] = service.requests, records(done.stdout, "alert")
        self.assertEqual(
            (request.path, request.headers["Content-Type"], json.loads(request.body)),
            ("/hook?a=b", "application/json", alert),
        )
        self.assertEqual(request.headers["Idempotency-Key"], f'"{alert["alert_id"]}"')
        [delivery] = logged(self.folder / "log", "delivery")
        self.assertEqual(
            [delivery[key] for key in ("route", "state", "alert_id", "event", "hex_id")],
            ["Duty desk", "delivered", alert["alert_id"], "new", alert["hex_id"]],
        )

    def test_a_failure_is_tried_again_and_holds_up_no_other_route(self):
        failing, sound = WebService(self, (500, {}), (302, {"Location": "/moved"})), WebService(self)
        with socket.create_server(("127.0.0.1", 0)) as mute:
            station = self.start(
                "decode",
                "--alert-url",
                f"http://127.0.0.1:{mute.getsockname()[1]}",
                "--alert-url",
                failing.url,
                "--alert-url",
                sound.url,
                "-",
            )
            station.feed(ONE)
            first, _, third = failing.await_requests(3)
            self.assertLess(sound.requests[0].time, first.time + 1)
            self.assertEqual((third.path, third.body, len(sound.requests)), ("/", first.body, 1))
            self.assertIn("--alert-url 2: the server answered with status 500", station.stderr)
            station.await_notice("--alert-url: Timeout")

    def test_retry_after_holds_back_the_whole_route(self):
        for form in "seconds", "date":
            service = WebService(
                self, (429, {"Retry-After": 12 if form == "seconds" else formatdate(time.time() + 13, usegmt=True)})
            )
            station = self.start("decode", "--alert-url", service.url, "-")
            station.feed(many_beacons(2))
            first, second, _ = service.await_requests(3)
            self.assertTrue(11.5 <= second.time - first.time <= 14, second.time - first.time)
            station.finish()
        service = WebService(self, (503, {"Retry-After": 600}))
        self.assertIn(b"not delivered", self.send("--alert-url", service.url, status=1).stderr)
        self.assertEqual(len(service.requests), 1)

    def test_an_alert_that_is_given_up_is_logged_so(self):
        self.send("--alert-url", WebService(self, (404, {})).url, "--on-alert-retry=0", "--output=json:log")
        self.assertEqual([delivery["state"] for delivery in logged(self.folder / "log", "delivery")], ["given_up"])

    def test_certificates_are_verified(self):
        _, certificate, _, key = self.certify()
        service = WebService(self, certificate=(certificate, key))
        for options in [service.url], [service.url.replace("127.0.0.1", "localhost"), "--with-ca", certificate]:
            self.assertIn(b"certificate", self.send("--alert-url", *options, "--on-alert-retry=0").stderr)
        self.assertEqual(service.requests, [])
        self.send("--alert-url", service.url, "--with-ca", certificate)
        self.assertEqual(len(service.requests), 1)

    def test_a_saved_alert_goes_only_to_a_url_of_its_own_format(self):
        def replay(url, heard=bytes(1000), status=0):
            run(
                "replay",
                "-",
                *STREAM,
                "--effort=fgb-only",
                "--state=state",
                "--start=2026-01-01T12:00Z",
                "--alert-url",
                url,
                stdin=heard,
                status=status,
                cwd=self.folder,
            )

        replay(f"ntfy://127.0.0.1:{free_port()}/topic", samples(plb().hex), status=1)
        service = WebService(self)
        replay(service.url)
        self.assertEqual([json.loads(request.body)["event"] for request in service.requests], ["new"])

    def test_secrets_reach_the_server_and_nothing_else(self):
        service = WebService(self, *[(401, {})] * 2)
        (self.folder / "token").write_bytes(b"\xef\xbb\xbfs3cret-token\r\n")
        self.serve(
            "--alert-url",
            f"http://me@home:s3cret%2Fword@{service.host}/s3cret-path",
            f"--alert-url=ntfy://{service.host}/s3cret-topic",
            "--with-password-file=token",
            "--test-alert",
            "--state=state",
            "--output=json:log",
            "--status-interval=1s",
            cwd=self.folder,
        )
        self.assertEqual(
            {request.headers["Authorization"] for request in service.await_requests(2)},
            {"Basic " + base64.b64encode(b"me@home:s3cret/word").decode(), "Bearer s3cret-token"},
        )
        self.receiver.feed(noise() * 2)
        self.receiver.await_record("status")
        shown = [Path(f"/proc/{self.receiver.process.pid}/cmdline").read_bytes()]
        shown += [self.request(route).read() for route in ("/api/status", "/api/station", "/api/alerts", "/metrics")]
        service.await_requests(4)
        self.receiver.stop()
        shown += [path.read_bytes() for path in (self.folder / "log", *(self.folder / "state").iterdir())]
        self.assertIn("status 401", self.receiver.stderr)
        self.assertNotIn(
            b"s3cret", b"".join(shown) + self.receiver.stderr.encode() + "".join(self.receiver.out).encode()
        )

    def test_a_bad_url_is_refused_and_not_quoted(self):
        for url, cause in (
            ("ftp://127.0.0.1/s3cret", "expected a URL"),
            ("https://127.0.0.1:s3cret/", "port"),
            ("https:///s3cret", "HOST"),
            ("ntfys://s3cret@127.0.0.1", "topic"),
            ("smtps://s3cret@127.0.0.1", "recipient"),
            ("smtps://127.0.0.1?to=s3cret@b", "sender"),
            ("smtps://a@b@127.0.0.1?to=s3cret@b%0D%0ARSET", "addresses"),
            ("http://127.0.0.1/s3cret x", "space"),
            ("http://127.0.0.1/s3cret" + "x" * 3000, "bytes"),
        ):
            (self.folder / "settings").write_text(f"alert-url = {url}\n")
            for option in f"--alert-url={url}", "--config=settings":
                said = self.send(option, status=2).stderr.decode()
                self.assertIn(cause, said)
                self.assertNotIn("s3cret", said)

    def test_a_name_stays_text_in_a_header(self):
        service = WebService(self)
        self.send(
            "--alert-url", f"ntfy://{service.host}/topic", stdin=every_minute(plb(60, 10), station_name=HOSTILE_NAME)
        )
        [request] = service.requests
        self.assertIsNone(request.headers["Bcc"])
        self.assertTrue(
            str(make_header(decode_header(request.headers["Title"]))).endswith(re.sub("[\r\n]", "?", HOSTILE_NAME))
        )

    def test_a_fault_reaches_its_own_url(self):
        keeper = WebService(self)
        self.serve(
            "--alert-url",
            f"http://127.0.0.1:{free_port()}",
            "--fault-url",
            f"ntfy://{keeper.host}/keeper",
            "--fault-after=1s",
            "--test-alert",
        )
        wait_for(lambda: self.receiver.feed(noise()) or len(keeper.requests) >= 2, lambda: keeper.requests, poll_s=0.5)
        self.assertRegex(
            " ".join(request.headers["Title"] for request in keeper.requests),
            "TEST ALERT.*FAULT: --alert-url has been down",
        )


class Filters(ProcessTest):
    def told(self, *options, stdin):
        run("decode", *options, "-", stdin=stdin, cwd=self.folder)
        return {path.name: [alert["event"] for alert in logged(path)] for path in self.folder.glob("to-*")}

    def test_each_route_has_its_own_filter_and_format(self):
        (self.folder / "settings").write_text(
            "notify = distress, cancellation, test\n"
            "on-alert = cat >> to-all\n"
            "on-alert = cat >> to-duty\nonly-events = new, cancelled\nonly-categories = distress, cancellation\n"
            "on-alert = cat >> to-trainer\nonly-categories = test\n"
            "on-alert = cat >> text\nwith-format = text\nonly-events = cancelled\n"
        )
        told = self.told(
            "--config=settings",
            stdin=every_minute(elt_dt(60, 10), elt_dt(60, 10), ELT_DT_CANCELLATION, coded_for_test()),
        )
        self.assertEqual(
            told,
            {
                "to-all": ["new", "confirmed", "cancelled", "new"],
                "to-duty": ["new", "cancelled"],
                "to-trainer": ["new"],
            },
        )
        self.assertEqual((self.folder / "text").read_text().count("*** ALERT"), 1)

    def test_a_route_for_an_area_hears_of_a_beacon_until_it_has_left(self):
        told = self.told(
            "--on-alert=cat >> to-near",
            "--only-within=15km",
            "--only-around=60,10",
            "--on-alert=cat >> to-far",
            "--only-within=15km",
            "--station=10,10",
            stdin=every_minute(plb(), *(plb(60 + 10 * KM * i, 10) for i in range(4))),
        )
        self.assertEqual(
            told,
            {"to-near": ["new", "confirmed", "first_position", "moved", "moved"], "to-far": ["new", "first_position"]},
        )

    def test_what_follows_a_route_in_the_settings_goes_with_that_route(self):
        (self.folder / "settings").write_text("on-alert = cat >> to-old\nonly-events = cancelled\n")
        self.assertEqual(self.told("--config=settings", "--on-alert=cat >> to-new", stdin=ONE), {"to-new": ["new"]})

    def test_a_filter_that_cannot_mean_what_it_says_is_refused(self):
        for options, cause in (
            (["--only-events=new"], "must follow"),
            (["--on-alert=a", "--output=csv", "--only-events=new"], "must follow"),
            (["--on-alert=a", "--only-events=news"], "heard_again"),
            (["--on-alert=a", "--only-categories=test"], "--notify"),
            (["--on-alert=a", "--only-within=5km"], "from where"),
            (["--on-alert=a", "--only-around=1,2"], "needs"),
            (["--on-fault=a", "--only-events=new"], "faults"),
            (["--on-alert=a", "--with-ca=b"], "no password"),
            (["--mqtt=mqtt://127.0.0.1", "--with-format=text"], "command"),
            (["--on-alert=a", "--with-password=b"], "settings"),
        ):
            self.assertIn(cause, run("decode", *options, "-", status=2).stderr.decode())

    def test_a_scheduled_test_alert_passes_every_filter_and_keeps_to_the_calendar(self):
        hub = self.start(
            "hub",
            "--from",
            f"mqtt://127.0.0.1:{free_port()}",
            "--test-alert-every=7d",
            "--on-alert=cat >> told",
            "--only-events=moved",
            "--json",
            "--status-interval=1s",
            cwd=self.folder,
        )
        hub.await_record("status")
        for count in 1, 2:
            monday_s = 4 * 86400 + 12 * 3600
            leap(7 * 86400 - (time.time() - monday_s) % (7 * 86400) - 3)
            wait_for(lambda: len(logged(self.folder / "told")) == count, lambda: logged(self.folder / "told"))
        alerts = logged(self.folder / "told")
        self.assertEqual({(alert["test_alert"], alert["time"][11:19]) for alert in alerts}, {(True, "12:00:00")})
        self.assertEqual(len({alert["alert_id"] for alert in alerts}), 2)


@needs_broker
class Brokers(BrokerTest):
    def test_each_broker_has_its_own_queue_and_filter_and_gets_every_reception(self):
        subscriber = self.subscribe(self.start_broker())
        station = self.start(
            "decode",
            "--station-name=hill",
            "--mqtt",
            f"mqtt://127.0.0.1:{free_port()}",
            "--mqtt",
            self.url + "/all",
            "--mqtt",
            self.url + "/few",
            "--only-events=confirmed",
            "--only-categories=distress",
            "-",
        )
        station.feed(every_minute(coded_for_test(), plb(), plb()))

        def counts():
            return [
                len(self.payloads(subscriber, f"{prefix}/hill/{label}"))
                for prefix in ("all", "few")
                for label in ("reception", "frame", "alert")
            ]

        wait_for(lambda: counts() == [3, 2, 2, 2, 2, 1], counts)

    def test_rules_from_before_the_topics_for_hubs_do_no_harm(self):
        (self.folder / "acl").write_text(
            "topic read #\n" + "".join(f"topic rx406/+/{end}\n" for end in ("online", "frame", "alert", "active/+"))
        )
        self.extra = f"acl_file {self.folder}/acl\n"
        subscriber = self.subscribe(self.start_broker())
        done = run("decode", "--station-name=hill", "--mqtt", self.url, "-", stdin=many_beacons(3))
        self.assertEqual(done.stderr.count(b"\n"), 1)
        wait_for(lambda: len(self.payloads(subscriber, "rx406/hill/alert")) == 3, lambda: subscriber.out)

    def test_nor_does_a_broker_that_hangs_up_at_them(self):
        server = self.enterContext(socket.create_server(("127.0.0.1", self.broker_port)))
        station = self.start("decode", "--station-name=hill", "--mqtt", self.url, "-")
        station.feed(every_minute(plb()))
        taken = []
        while b"alert" not in taken:
            with server.accept()[0] as connection:
                connection.recv(4096)
                connection.sendall(b"\x20\x03\0\0\0")
                while b"alert" not in taken and b"/reception" not in (packet := connection.recv(65536)):
                    topic = re.search(rb"(?s)hill/([a-z]+)(..)", packet)
                    taken.append(topic[1])
                    connection.sendall(b"\x40\x02" + topic[2])
        self.assertIn("left out for an hour", station.stderr)


if __name__ == "__main__":
    unittest.main()
