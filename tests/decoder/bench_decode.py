#!/usr/bin/env python3
"""Times `rx406 decode --json -` on 100,000 mixed messages. Usage: bench_decode.py [RX406]"""

import os
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

sys.dont_write_bytecode = True
sys.path.insert(0, str(Path(__file__).parents[1]))
os.environ["RX406"] = sys.argv[1] if len(sys.argv) > 1 else "build/rx406"
import beacon_bits as bits  # noqa: E402

COUNT = 100_000


def message(rng):
    """Half are FGBs and half SGBs, and one in ten has a wrong bit."""
    if rng.random() < 0.5:
        protocol = rng.choice(
            [bits.SERIAL_PLB, bits.STANDARD, bits.NATIONAL, bits.RLS, bits.ELT_DT])
        text = bits.fgb(*protocol, (45, 58, rng.getrandbits(14)))
    else:
        text = bits.sgb((17, 30, rng.getrandbits(14)), (52, 66, rng.getrandbits(15)))
    return bits.flip(text, 1, rng.randrange(3, 80)) if rng.random() < 0.1 else text


def main():
    rng = random.Random(1)
    lines = "".join(message(rng) + "\n" for _ in range(COUNT)).encode()
    times = []
    cpu_start = sum(os.times()[2:4])
    for _ in range(5):
        with tempfile.TemporaryFile() as output:
            start = time.perf_counter()
            subprocess.run([os.environ["RX406"], "decode", "--json", "-"], input=lines,
                           stdout=output, check=True)
            times.append(time.perf_counter() - start)
            output.seek(0)
            assert sum(1 for _ in output) == COUNT
    cpu_s = (sum(os.times()[2:4]) - cpu_start) / len(times)
    print(f"{COUNT} messages to a JSON file: median {sorted(times)[2]:.2f} s, CPU {cpu_s:.2f} s")


if __name__ == "__main__":
    main()
