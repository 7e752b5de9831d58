"""Has a released program write the folder that test_released.py holds later versions to.

    RX406=RELEASE/build/rx406 PYTHONPATH=tests python3 tests/released/keep_release.py \\
        RELEASE RELEASE/build/lib/librx406.so tests/released/NAME

RELEASE is the release's source tree. A folder is never edited afterwards."""

import json
import lzma
import shutil
import sys
import tempfile
from pathlib import Path

import beacons
import survey
from program import run

MESSAGES = [beacons.plb(60.1, 10.2).hex, beacons.plb(60.3, 10.2).hex, "fgb-short",
            beacons.sgb(60.2, 10.4).hex, beacons.sgb(60.2, 10.4, beacons.CANCELLING).hex]
SETTINGS = ('# As an editor on Windows saves it\r\nStation = 59 54.0N 10 42.0E\r\n'
            'station_name: "North #1"\r\neffort low\r\nforget-after = 90min\r\ntable = no\r\n'
            'notify = all\r\noutput = json\r\n')

tree, library, folder = map(Path, sys.argv[1:])
assert survey.MOSQUITTO, "needs mosquitto and mosquitto-clients"
folder.mkdir()
shutil.copy(tree / "lib/rx406.h", folder)
shutil.copy(tree / "examples/alerts.c", folder / "client.c.txt")
(folder / "station.conf").write_bytes(SETTINGS.encode())
for name, lines in (("messages", MESSAGES), ("options", survey.options()),
                    ("symbols", survey.symbols(library))):
    (folder / f"{name}.txt").write_text("".join(f"{line}\n" for line in lines))

capture = survey.samples(MESSAGES)
survey.write_documents(folder, MESSAGES, capture)
with tempfile.TemporaryDirectory() as scratch:
    for name, found in zip(("routes", "topics"),
                           survey.live_station(Path(scratch), capture, len(MESSAGES))):
        (folder / f"{name}.json").write_text(
            json.dumps(found, default=sorted, indent=0, sort_keys=True) + "\n")

# The command fails, so the state still owes it the alerts.
run("replay", *survey.CAPTURE, *survey.OWING, "-", stdin=capture, status=1, cwd=folder)

# A low rate, and packing afterwards, keep the saved burst small.
narrow = ("--format", "cu8", "--rate", "12k", "--center", "406.031M", *survey.START)
run("replay", *narrow, "--save-bursts", "bursts", "-", cwd=folder,
    stdin=run("synth", *narrow, "-o", "-", "--no-noise", MESSAGES[0]).stdout)
(folder / "configured.jsonl").write_bytes(
    run("replay", "--config", "station.conf", "--records", "alert",
        next(folder.glob("bursts/*.sigmf-meta")).relative_to(folder), cwd=folder).stdout)
(folder / "state/state.db.lock").unlink()
for data in [*folder.glob("bursts/*.sigmf-data"), folder / "state/state.db"]:
    Path(f"{data}.xz").write_bytes(lzma.compress(data.read_bytes()))
    data.unlink()
