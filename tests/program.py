"""Runs the built program as a user would."""

import json
import os
import subprocess
from datetime import datetime, timedelta

RX406 = os.environ["RX406"]
AUDIO = "--audio", "--format=s16", "--rate=8k"  # its receiver starts sooner than that of IQ


def run(*arguments, stdin=b"", status=0, **options):
    """Runs rx406 and checks its exit status. Standard output and error come back as bytes."""
    command = [RX406, *map(str, arguments)]
    done = subprocess.run(command, input=stdin, capture_output=True, timeout=300, **options)
    assert done.returncode == status, f"{command} exited {done.returncode}: {done.stderr!r}"
    return done


def audio_burst(message, *options):
    return run("synth", *AUDIO, "--gap=0.2", *options, "-o", "-", message.hex).stdout


def to_the_millisecond(time):
    exact = datetime.fromisoformat(time[:-1])
    return (exact + timedelta(microseconds=500)).isoformat(timespec="milliseconds") + "Z"


def records(output, kind=None):
    """The JSON Lines in some output, all of them or those of one type."""
    parsed = [json.loads(line) for line in output.splitlines()]
    return [record for record in parsed if kind in (None, record["type"])]
