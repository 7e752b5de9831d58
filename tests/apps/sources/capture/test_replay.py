"""`rx406 replay` on the files and pipes that users have."""

import array
import ctypes
import json
import math
import os
import pty
import random
import select
import signal
import struct
import subprocess
import tarfile
import time
import unittest
import wave
import zlib
from datetime import datetime

from program import RX406, records, run, to_the_millisecond
from running import ProcessTest, leap

FGB = "8E3E4060012F60D4C02EB709A2691F"
RAW = ("--format", "cf32", "--rate", "24k", "--center", "406.03M")


def synth(*arguments):
    return run("synth", "-o", "-", *arguments).stdout


def frames(*arguments, **options):
    return records(run("replay", "--json", *arguments, **options).stdout, "frame")


def hexes(*arguments, **options):
    return [frame["hex"] for frame in frames(*arguments, **options)]


def read_until(descriptor, wanted):
    text = b""
    while wanted not in text:
        assert select.select([descriptor], [], [], 120)[0], f"no {wanted} after {text}"
        more = os.read(descriptor, 4096)
        assert more, f"no {wanted} in {text}"
        text += more
    return text


class InFolder(ProcessTest):
    def file(self, name, data):
        (self.folder / name).write_bytes(data)
        return self.folder / name

    def wav(self, name, data, rate, channels):
        with wave.open(str(self.folder / name), "wb") as out:
            out.setparams((channels, 2, rate, 0, "NONE", ""))
            out.writeframes(data)
        return self.folder / name


class Captures(InFolder):
    def test_names_need_no_flags(self):
        def samples(kind):
            return synth("fgb", "--format", kind, "--rate", "96k", "--gap", "0.25")

        timed = [
            self.file("gqrx_20260101_120000_406050000_96000_fc.raw", samples("cf32")),
            self.file("2026-01-01_12-00-00_96000SPS_406050000Hz.s16", samples("cs16")),
            self.wav("SDRSharp_20260101_120000Z_406050000Hz_IQ.wav", samples("cs16"), 96000, 2),
            self.wav("hdsdr_20260101_120000z_406050khz_rf.WAV", samples("cs16"), 96000, 2),
            self.wav("baseband_406050000Hz_12-00-00_01-01-2026.wav", samples("cs16"), 96000, 2),
        ]
        found = frames("--effort=fgb-only", *timed, self.file("g001_406.05M_96k.cu8", samples("cu8")))
        self.assertEqual([frame["hex"] for frame in found], [FGB] * 6)
        self.assertEqual([frame["time"] for frame in found], ["2026-01-01T12:00:00.250Z"] * 5 + [None])
        for frame in found:
            self.assertAlmostEqual(frame["frequency_hz"], 406.031e6, delta=3)

    def test_options_outrank_the_name_and_it_says_what_it_took(self):
        path = self.file("g001_406.03M_250k.cu8", synth("fgb", *RAW))
        done = run("replay", "--json", "--format", "cf32", "--rate", "24k", path)
        self.assertEqual(records(done.stdout, "frame")[0]["hex"], FGB)
        self.assertIn(b"cf32 (given), 24000 S/s (given), centre 406.03 MHz (name)", done.stderr)

    def test_a_burst_may_fill_the_whole_input(self):
        for name in "fgb", "sgb":
            samples = synth(name, "--gap", "0")
            self.assertEqual(len(frames("-", "--format", "cu8", "--rate", "250k", stdin=samples)), 1)

    def test_wav_from_a_pipe(self):
        wav = self.folder / "a.wav"
        run("synth", "fgb", "--rate", "48k", "--center", "406.04M", "-o", wav)
        [frame] = frames("-", stdin=wav.read_bytes())
        self.assertAlmostEqual(frame["frequency_hz"], 406.031e6, delta=3)

    def test_swapped_rails_are_put_back(self):
        [frame] = frames("-", *RAW, "--swap-iq", stdin=synth("fgb", *RAW, "--swap-iq"))
        self.assertAlmostEqual(frame["frequency_hz"], 406.031e6, delta=3)
        self.assertFalse(frame["inverted"])

    def test_sigmf_captures_retune_and_keep_time(self):
        parts = [array.array("h", synth("fgb", "--format", "cs16", "--rate", "48k", "--center", center))
                 for center in ("406.02M", "406.04M")]
        whole = parts[0] + parts[1]
        whole.byteswap()
        data = self.file("two.sigmf-data", whole.tobytes())
        meta = self.file("two.sigmf-meta", json.dumps({
            "global": {"core:datatype": "ci16_be", "core:sample_rate": 48000},
            "captures": [
                {"core:sample_start": 0, "core:frequency": 406.02e6, "core:datetime": "2026-01-01T12:00:00Z"},
                {"core:sample_start": len(parts[0]) // 2, "core:frequency": 406.04e6,
                 "core:datetime": "2026-01-01T13:00:00Z"}]}).encode("utf-16"))
        found = frames(data, meta)
        self.assertEqual([to_the_millisecond(frame["time"]) for frame in found],
                         ["2026-01-01T12:00:00.500Z", "2026-01-01T13:00:00.500Z"])
        self.assertEqual([round(frame["frequency_hz"], -1) for frame in found], [406.031e6] * 2)

    def test_a_gap_that_sigmf_tells_of_is_bridged_and_later_times_stay_right(self):
        whole = synth("fgb", "--format=cs16", "--rate=48k", "--center=406.02M", "--repeat=2", "--period=1")
        noon = "2026-01-01T12:00:00"
        # In the first burst's data and carrier; and stamps that are only late, or cut to the second.
        for at, lost, first, told in ((38400, 91, ".0Z", {"core:global_index": 38491}),
                                      (36432, 91, ".0Z", {"core:global_index": 36523}),
                                      (26400, 2880, ".0Z", {"core:datetime": f"{noon}.610Z"}),
                                      (43200, 0, ".0Z", {"core:datetime": f"{noon}.903Z"}),
                                      (43200, 0, "Z", {"core:datetime": "2026-01-01T12:00:01Z"})):
            with self.subTest(told):
                self.file("gap.sigmf-data", whole[:4 * at] + whole[4 * (at + lost):])
                meta = self.file("gap.sigmf-meta", json.dumps({
                    "global": {"core:datatype": "ci16_le", "core:sample_rate": 48000},
                    "captures": [{"core:sample_start": 0, "core:frequency": 406.02e6, "core:datetime": noon + first},
                                 {"core:sample_start": at, **told}]}).encode())
                output = run("replay", "--json", "--status-interval=1.5", meta).stdout
                cut, later = records(output, "frame")
                self.assertEqual((cut["hex"], cut["complete"], to_the_millisecond(cut["time"])),
                                 (later["hex"], True, f"{noon}.500Z"))
                self.assertEqual(records(output, "status")[-1]["lost_samples"], lost)
                self.assertAlmostEqual(cut["offset_s"], 0.5, delta=1e-4)
                self.assertAlmostEqual(later["offset_s"], 1.5 - lost / 48000, delta=1e-4)
                if lost > 0:
                    self.assertEqual(to_the_millisecond(later["time"]), "2026-01-01T12:00:01.500Z")

    def test_audio_from_files_and_a_pipe(self):
        audio = synth("fgb", "--audio", "--rate", "22050")
        right_only = b"".join(b"\0\0" + audio[n:n + 2] for n in range(0, len(audio), 2))
        stereo = self.wav("stereo.wav", right_only, 22050, 2)
        self.assertEqual(hexes(self.wav("mono.wav", audio, 22050, 1)), [FGB])
        self.assertEqual(hexes(stereo, "--audio"), [FGB])
        self.assertEqual(hexes(stereo), [FGB])
        self.assertEqual(hexes("-", "--audio", "--rate", "22050", stdin=audio), [FGB])
        self.assertEqual(hexes("-", "--format", "S16_LE", "--rate", "22050", stdin=audio), [FGB])
        self.assertEqual(hexes("-", "--audio", "--channels=2", "--rate=22050", stdin=right_only), [FGB])

    def microphones(self, sound, rate, late_s, gain):
        """The second hears it later, at another level, and each has its own noise."""
        noise, late = random.Random(1), round(late_s * rate)
        pairs = zip(sound, [0] * late + list(sound))
        values = (round(value / 4 + noise.gauss(0, 20)) for near, far in pairs for value in (near, gain * far))
        return self.wav("room.wav", array.array("h", values).tobytes(), rate, 2)

    def test_two_microphones_need_no_flag(self):
        sound = array.array("h", synth("fgb", "--audio", "--rate=12k", "--gap=0.2", "--deemphasis=750"))
        done = run("replay", "--json", "-", stdin=self.microphones(sound, 12000, 0.004, -0.8).read_bytes())
        self.assertEqual([(f["hex"], f["cn0_dbhz"]) for f in records(done.stdout, "frame")], [(FGB, None)])
        self.assertIn(b"and as audio: 1 frame", done.stderr)
        self.assertEqual(hexes(self.microphones(sound, 12000, 0, 0)), [FGB])

    def test_a_burst_that_reads_as_iq_and_as_audio_is_one_frame_of_iq(self):
        samples = synth("fgb", "--format=cs16", "--rate=24k", "--center=406.0295M", "--repeat=2", "--period=1")
        path = self.wav("406.0295M.wav", samples, 24000, 2)
        self.assertEqual(hexes(path, "--audio"), [FGB] * 2)
        self.assertEqual([round(frame["frequency_hz"], -1) for frame in frames(path)], [406.031e6] * 2)


class Kinds(InFolder):
    def iq(self, kind="cs16"):
        return synth("fgb", "--format", kind, "--rate", "48k", "--center", "406.025M")

    def assert_heard(self, *paths, when=None):
        [frame] = frames(*paths)
        self.assertEqual((frame["hex"], frame["time"]), (FGB, when))
        self.assertAlmostEqual(frame["frequency_hz"], 406.031e6, delta=3)

    def test_sdriq_of_both_depths_and_both_clocks(self):
        wide = array.array("i", (256 * value for value in array.array("h", self.iq()))).tobytes()
        for bits, start, samples in (16, 1767268800, self.iq()), (24, 1767268800000, wide):
            head = struct.pack("<IQQII", 48000, 406025000, start, bits, 0)
            path = self.file("a.sdriq", head + struct.pack("<I", zlib.crc32(head)) + samples)
            self.assert_heard(path, when="2026-01-01T12:00:00.500Z")
        self.assertIn(b"damaged", run("replay", self.file("b.sdriq", head + bytes(99)), status=1).stderr)

    def test_sdrangel_names_a_wav_in_utc(self):
        path = self.folder / "rec.2026-01-01T12_00_00_250.wav"
        run("synth", "fgb", "--rate", "48k", "--center", "406.025M", "-o", path)
        data = bytearray(path.read_bytes())
        struct.pack_into("<8H", data, data.index(b"auxi") + 8, 2026, 1, 4, 1, 17, 30, 0, 250)
        path.write_bytes(data)
        self.assert_heard(path, when="2026-01-01T12:00:00.750Z")

    def test_portapack_by_name_wildcard_and_folder(self):
        capture = self.file("BBD_0002.C8", self.iq("cs8"))
        notes = self.file("BBD_0002.TXT", b"sample_rate=48000\r\ncenter_frequency=406025000\r\n")
        for paths in [capture], [capture, notes], [self.folder]:
            self.assert_heard(*paths)

    def test_big_endian_wav(self):
        samples = array.array("h", self.iq())
        samples.byteswap()
        size = 2 * len(samples)
        head = struct.pack(">4sI8sIHHIIHH4sI", b"RIFX", size + 36, b"WAVEfmt ", 16, 1, 2, 48000,
                           192000, 4, 16, b"data", size)
        self.assert_heard(self.file("s16_406025000Hz.wav", head + samples.tobytes()))

    def test_sigmf_archives(self):
        meta = {"global": {"core:datatype": "ci16_le", "core:sample_rate": 48000},
                "captures": [{"core:sample_start": 0, "core:frequency": 406.025e6}]}
        members = self.file("a.sigmf-data", self.iq()), self.file("a.sigmf-meta", json.dumps(meta).encode())
        for style in tarfile.USTAR_FORMAT, tarfile.GNU_FORMAT, tarfile.PAX_FORMAT:
            with tarfile.open(self.folder / "b.sigmf", "w", format=style) as archive:
                for member in members:
                    archive.add(member, "long" * 30 + "/" + member.name)
            self.assert_heard(self.folder / "b.sigmf")

    def encoded(self, name, kind, channels, samples):
        library = ctypes.CDLL("libsndfile.so.1")
        library.sf_open.restype = ctypes.c_void_p
        info = ctypes.create_string_buffer(struct.pack("=q6i", 0, 48000, channels, kind, 0, 0, 0))
        file = ctypes.c_void_p(library.sf_open(bytes(self.folder / name), 0x20, info))
        if not file:
            self.skipTest(f"this libsndfile cannot write {name}")
        # From integers, libsndfile 1.2.0 writes a stereo MP3 that is clipped past reading.
        floats = array.array("f", (value / 32768 for value in array.array("h", samples)))
        library.sf_write_float(file, floats.tobytes(), ctypes.c_int64(len(floats)))
        library.sf_close(file)
        return self.folder / name

    def test_compressed_files(self):
        self.assert_heard(self.encoded("406.025M.flac", 0x170002, 2, self.iq()))
        audio = synth("fgb", "--audio", "--rate", "48k")
        both = b"".join(2 * audio[n:n + 2] for n in range(0, len(audio), 2))
        for name, kind in ("a.flac", 0x170002), ("ulaw.wav", 0x10010), ("a.ogg", 0x200060), ("a.mp3", 0x230082):
            for channels, samples in (1, audio), (2, both):
                self.assertEqual(hexes(self.encoded(name, kind, channels, samples)), [FGB], name)

    def test_the_samples_outrank_a_wrong_type_in_the_name(self):
        kinds = "cu8", "cs8", "cs16", "cf32"
        for kind in kinds:
            samples = synth("fgb", "--format", kind, "--rate", "48k", "--center", "406.025M", "--cn0", "55")
            for named in kinds:
                with self.subTest(kind=kind, named=named):
                    self.assert_heard(self.file(f"a_406.025M_48k.{named}", samples))

    def test_a_burst_at_the_very_centre_is_still_iq(self):
        samples = synth("fgb", "--format", "cs16", "--rate", "48k", "--center", "406.031M", "--gap", "0")
        self.assert_heard(self.wav("406.031M.wav", samples, 48000, 2))

    def test_the_last_line_tells_what_was_found_or_why_not(self):
        noise = random.Random(1)
        lines = {
            "searched 1.5 s of 406.001 to 406.049 MHz: 1 frame$": ("a_406.025M_48k.cs16", self.iq()),
            "0 frames.*silent": ("a_406.025M_48k.cs16", bytes(96000)),
            "0 frames.*clipped": ("a_406.025M_48k.cu8", bytes(noise.choices((0, 0, 90, 170, 255, 255), k=96000))),
            "0 frames.*give --rate 48k$": ("a_406.025M_60k.cs16", self.iq()),
            "0 frames.*--frequency 434.00": ("a_433.92M_250k.cu8", synth("fgb", "--rate", "250k", "--center", "405.95M")),
        }
        for line, file in lines.items():
            self.assertRegex(run("replay", self.file(*file)).stderr.decode().splitlines()[-1], line)

    def test_a_wrong_rate_is_advised_the_true_one_and_nothing_else(self):
        iq = "--format=cu8", "--center=406.045M"
        for message, flags, true, told in (("fgb", iq, "50k", "200k"), ("fgb-short", iq, "57k", "1.024M"),
                                           ("sgb", iq, "96k", "32k"), ("fgb", ["--audio"], "22.05k", "48k")):
            with self.subTest(message=message, told=told):
                path = self.file("a.bin", synth(message, *flags, "--rate", true, "--gap=0.2",
                                                "--cn0=46" if flags is iq else "--cn0=60"))
                line = run("replay", "--effort=low", *flags, "--rate", told, path).stderr.decode().splitlines()[-1]
                self.assertRegex(line, f"0 frames; [^;]*give --rate {true}$")

    def test_no_rate_is_named_unless_a_burst_decodes_at_it(self):
        flags = "--format=cu8", "--center=406.045M"
        damaged = self.file("a.bin", synth("fgb", *flags, "--rate=50k", "--deviation=0.1", "--cn0=45"))
        for done in (run("replay", *flags, "--rate=200k", "--effort=fgb-only", damaged),
                     run("replay", *flags, "--rate=200k", "--effort=fgb-only", "-",
                         stdin=synth("fgb", *flags, "--rate=50k", "--cn0=45"))):
            self.assertRegex(done.stderr.decode(), "0 frames.*if the capture is at 200000 S/s.*else give --rate;")


class Damage(InFolder):
    def test_nothing_deafens_the_receiver(self):
        count = 48000
        damages = [array.array("f", [value] * count).tobytes()
                   for value in (0, math.nan, math.inf, 3e38, -1e-44)]
        damages += [array.array("f", [3e38, -3e38, 1e20, 0] * (count // 4)).tobytes(),
                    random.Random(1).randbytes(4 * count)]
        for flags in RAW, ("--format", "f32", "--rate", "24k", "--audio"):
            burst = synth("fgb", *flags)
            for number, damage in enumerate(damages):
                with self.subTest(flags=flags, damage=number):
                    self.assertEqual(hexes("-", *flags, stdin=damage + burst + damage + b"\1"), [FGB])

    def test_a_bad_file_does_not_stop_the_rest(self):
        good = self.file("good_406.03M_24k.cf32", synth("fgb", *RAW))
        bare = self.folder / "bare"
        bare.mkdir()
        causes = {
            self.folder / "missing.cu8": "No such file",
            bare: "folder",
            self.file("empty.cu8", b""): "empty",
            self.file("byte_250k.cu8", b"\1"): "no samples",
            self.file("what.bin", b"\1" * 99): "give --format",
            self.file("rate.cu8", b"\1" * 99): "give --rate",
            self.file("slow_5k.cu8", b"\1" * 99): "outside the limits",
            self.file("text.wav", b"hello, world!"): "no WAV header",
            self.file("voice.flac", b"fLaC" * 9): "convert it to WAV",
        }
        done = run("replay", "--json", good, *causes, good, status=1)
        self.assertEqual(len(records(done.stdout, "frame")), 2)
        for path, cause in causes.items():
            self.assertRegex(done.stderr.decode(), f"rx406: {path}: .*{cause}")
        self.assertEqual(run("replay", self.folder / "rate.cu8", status=1).stderr.count(b"\n"), 1)

    def test_wrong_usage(self):
        for arguments in (), ("-", "--format", "mp3"), ("-", "--rate", "11M"), ("-", "--start", "soon"):
            self.assertEqual(run("replay", *arguments, status=2).stderr.count(b"\n"), 1)


class Streams(InFolder):
    def test_a_live_pipe_reports_before_it_ends_and_stops_on_a_signal(self):
        for stop in signal.SIGINT, signal.SIGTERM:
            replay = self.start("replay", "-", "--json", *RAW)
            replay.feed(synth("fgb", *RAW, "--duration", "2.5") + b"\0\0\0")
            replay.await_record("frame", hex=FGB)
            replay.process.send_signal(stop)
            self.assertEqual(replay.process.wait(60), 0)

    def test_a_silent_pipe_gives_each_frame_once_and_keeps_time(self):
        for flags in RAW, ("--audio", "--rate", "24k"):
            burst = synth("fgb", *flags, "--gap", "0.02")
            replay = self.start("replay", "-", "--json", "--start", "now", *flags)
            replay.feed(burst)
            replay.await_record("frame", hex=FGB)
            leap(60)
            sent = time.time()
            replay.feed(burst)
            second = replay.await_record("frame", 2, hex=FGB)
            heard = datetime.fromisoformat(second["time"].replace("Z", "+00:00")).timestamp()
            self.assertAlmostEqual(heard, sent - 0.55, delta=0.1)  # it had ended when it was sent
            replay.finish()
            self.assertEqual(len(replay.records("frame")), 2)

    def test_a_silent_pipe_gives_both_of_two_beacons_at_once(self):
        other = "901618C0012BA3C2EA747798A35B33"
        first, second = (array.array("f", synth(message, *RAW, "--frequency", frequency, "--seed", seed))
                         for message, frequency, seed in (("fgb", "406.028M", "1"), (other, "406.034M", "2")))
        replay = self.start("replay", "-", "--json", *RAW)
        replay.feed(array.array("f", map(sum, zip(first, second)))[:2 * 26000].tobytes())
        replay.await_record("frame", 2)
        self.assertEqual({frame["hex"] for frame in replay.records("frame")}, {FGB, other})

    def test_a_stall_within_a_burst_changes_nothing(self):
        samples = synth("fgb", *RAW)
        [whole] = frames("-", *RAW, stdin=samples)
        cut = 8 * int(0.96 * 24000) + 3  # within the second field, and within a sample
        replay = self.start("replay", "-", "--json", *RAW)
        replay.feed(samples[:cut])
        time.sleep(1.2)
        replay.feed(samples[cut:])
        replay.finish()
        self.assertEqual([(frame["hex"], frame["offset_s"]) for frame in replay.records("frame")],
                         [(FGB, whole["offset_s"])])

    def test_realtime_takes_as_long_as_the_capture(self):
        samples = synth("fgb", *RAW)
        began = time.monotonic()
        self.assertEqual(hexes("-", "--realtime", *RAW, stdin=samples), [FGB])
        self.assertAlmostEqual(time.monotonic() - began, 1.6, delta=0.1)

    def test_progress_shows_on_a_terminal_only(self):
        path = self.file("long_406.03M_12k.cu8", bytes(24000 * 600))
        terminal, device = pty.openpty()
        self.addCleanup(os.close, terminal)
        self.addCleanup(os.close, device)
        replay = subprocess.Popen([RX406, "replay", "--realtime", path], stderr=device)
        self.addCleanup(replay.wait)
        self.addCleanup(replay.kill)
        read_until(terminal, b"%) at ")
        self.assertNotIn(b"\r", run("replay", "-", "--realtime", *RAW, stdin=bytes(8 * 36000)).stderr)


if __name__ == "__main__":
    unittest.main()
