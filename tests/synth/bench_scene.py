"""The peak memory of `rx406 synth` against the length of a scene, with 20 bursts in each 5 s.

    python3 tests/synth/bench_scene.py build/rx406
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

SCENE = "rate = 12k\ncenter = 406.031M\nperiod = 5\njitter = 1\nwander = 1\n[lost]\nlength = 1ms\nevery = 3\n"
SCENE += "".join(f"[beacon]\nmessage = fgb\nat = {number / 4}\n" for number in range(20))


def peak_mb(*command):
    """From /proc, since getrusage() would count this program's own memory."""
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        peak_kb = 0
        while process.poll() is None:
            lines = Path(f"/proc/{process.pid}/status").read_text().splitlines()
            peak_kb = max([peak_kb, *(int(line.split()[1]) for line in lines if line.startswith("VmHWM"))])
            time.sleep(0.01)
    assert process.returncode == 0
    return peak_kb / 1024


with tempfile.TemporaryDirectory() as folder:
    scene, truth = Path(folder, "a.scene"), Path(folder, "truth.json")
    scene.write_text(SCENE)
    for duration in "1min", "1h", "6h":
        peak = peak_mb(sys.argv[1], "synth", "--scene", scene, "--duration", duration, "--truth", truth, "-o", "-")
        print(f"{duration}: {truth.read_text().count('rx406:hex_id')} bursts, {peak:.1f} MB")
