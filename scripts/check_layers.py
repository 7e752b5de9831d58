"""Fails on an include that points against the pipeline (docs/architecture.md)."""

import posixpath
import re
import sys
from pathlib import Path

SIGNAL = {"util", "dsp", "decoder", "demod"}
RECORDS = SIGNAL | {"decoder/view", "apps/tracker"}
DELIVERY = RECORDS | {"apps/sources", "apps/formats", "apps/sinks", "apps/store", "apps/delivery"}
PARTS = DELIVERY | {"synth", "apps/station", "apps/synth", "apps/tester", "apps/web"}

# What each folder may include from, besides itself. A file belongs to the longest name that fits.
MAY_INCLUDE: dict[str, set[str]] = {
    "util": set(),
    "dsp": set(),
    "decoder": set(),
    "decoder/view": {"util", "decoder"},
    "demod": {"dsp", "decoder"},
    "synth": {"dsp", "decoder"},
    "lib": SIGNAL | {"decoder/view"},
    "apps/sources": SIGNAL | {"synth", "apps/tracker"},
    "apps/synth": SIGNAL | {"decoder/view", "synth", "apps/sources", "apps/tracker"},
    "apps/tracker": SIGNAL,
    "apps/store": RECORDS,
    "apps/formats": RECORDS,
    "apps/sinks": RECORDS | {"apps/formats"},
    "apps/tester": RECORDS | {"apps/formats"},
    "apps/web": RECORDS | {"apps/formats", "apps/tester"},
    "apps/delivery": DELIVERY,
    "apps/station": DELIVERY | {"apps/tester"},
    "apps/options": PARTS,
    "apps": PARTS | {"apps/options"},
}
INCLUDE = re.compile(r'\s*#\s*include\s*(?:"([^"]+)"|<([^>]+)>)')


def layer_of(path: str) -> str | None:
    names = [name for name in MAY_INCLUDE if path.startswith(name + "/")]
    return max(names, key=len) if names else None


def faults_in(root: Path, path: str) -> list[str]:
    layer = layer_of(path)
    faults = []
    for number, line in enumerate((root / path).read_text().splitlines(), 1):
        if layer and (match := INCLUDE.match(line)):
            name = match[1] or match[2]
            beside = posixpath.normpath(posixpath.join(posixpath.dirname(path), name))
            target = layer_of(beside if match[1] and (root / beside).exists() else posixpath.normpath(name))
            if target not in {layer, *MAY_INCLUDE[layer]} and (target or match[1]):
                faults.append(f"{path}:{number}: {layer}/ may not include {name}")
    return faults


def main() -> int:
    root = Path(sys.argv[1] if len(sys.argv) > 1 else ".")
    tops = sorted({name.split("/")[0] for name in MAY_INCLUDE})
    sources = [path for top in tops for path in sorted((root / top).rglob("*.[ch]"))]
    faults = [fault for path in sources for fault in faults_in(root, path.relative_to(root).as_posix())]
    for fault in faults:
        print(fault, file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
