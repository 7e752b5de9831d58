"""Fails on an include that points against the pipeline, and on files that include each other (docs/architecture.md)."""

import posixpath
import re
import sys
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

SIGNAL = {"util", "dsp", "decoder", "demod", "locate"}
RECORDS = SIGNAL | {"decoder/view", "apps/tracker"}
DELIVERY = RECORDS | {"apps/sources", "apps/formats", "apps/sinks", "apps/store", "apps/locator", "apps/delivery"}
PARTS = DELIVERY | {"synth", "apps/bench", "apps/station", "apps/synth", "apps/tester", "apps/web"}

# What each folder may include from, besides itself. A file belongs to the longest name that fits.
MAY_INCLUDE: dict[str, set[str]] = {
    "util": set(),
    "dsp": set(),
    "decoder": set(),
    "decoder/view": {"util", "decoder"},
    "demod": {"dsp", "decoder"},
    "synth": {"dsp", "decoder"},
    "locate": {"util"},
    "lib": SIGNAL | {"decoder/view", "synth"},
    "apps/sources": SIGNAL | {"synth", "apps/tracker"},
    "apps/synth": SIGNAL | {"decoder/view", "synth", "apps/sources", "apps/tracker"},
    "apps/tracker": SIGNAL,
    "apps/store": RECORDS,
    "apps/formats": RECORDS,
    "apps/locator": RECORDS | {"apps/sources"},
    "apps/sinks": RECORDS | {"apps/formats"},
    "apps/tester": RECORDS | {"apps/formats", "apps/station"},
    "apps/web": RECORDS | {"apps/formats", "apps/station", "apps/tester"},
    "apps/bench": RECORDS | {"synth", "apps/formats", "apps/sources", "apps/station", "apps/synth"},
    "apps/delivery": DELIVERY,
    "apps/station": DELIVERY,
    "apps/hub": DELIVERY,
    "apps/report": RECORDS | {"apps/formats"},
    "apps/options": PARTS,
    "apps": PARTS | {"apps/hub", "apps/options", "apps/report"},
}
INCLUDE = re.compile(r'\s*#\s*include\s*(?:"([^"]+)"|<([^>]+)>)')
# Both look only at lines that begin at the margin, and end a name at its parameters, size or value.
DEFINITION = re.compile(r"^(?!static |__attribute__)(?:\w[\w *]*[ *])?(\w+)(?:\(|(?:\[.*\])* =)", re.MULTILINE)
DECLARATION = re.compile(r"^[a-z][^(\n{/]*", re.MULTILINE)


def layer_of(path: str) -> str | None:
    names = [name for name in MAY_INCLUDE if path.startswith(name + "/")]
    return max(names, key=len) if names else None


def includes_of(root: Path, path: str) -> list[tuple[int, str, bool]]:
    """Each include's line, its file from the root, and whether it is in quotes."""
    found = []
    for number, line in enumerate((root / path).read_text().splitlines(), 1):
        if match := INCLUDE.match(line):
            name = match[1] or match[2]
            beside = posixpath.join(posixpath.dirname(path), name)
            target = beside if match[1] and (root / beside).exists() else name
            found.append((number, posixpath.normpath(target), bool(match[1])))
    return found


def faults_in(root: Path, path: str) -> list[str]:
    layer = layer_of(path)
    return [f"{path}:{number}: {layer}/ may not include {name}" for number, name, is_quoted in includes_of(root, path)
            if layer and layer_of(name) not in {layer, *MAY_INCLUDE[layer]} and (layer_of(name) or is_quoted)]


def headers_of(root: Path, path: str, declared: dict[str, set[str]]) -> set[str]:
    """The header of a file's own name, or else those that declare what it defines."""
    own = path[:-1] + "h"
    if own in declared:
        return {own}
    defined = set(DEFINITION.findall((root / path).read_text()))
    return {header for header, names in declared.items() if names & defined}


def circles_in(root: Path, paths: list[str]) -> list[str]:
    """A header and the files behind it are one unit, which must not come back to itself through others."""
    declared = {path: {name for line in DECLARATION.findall((root / path).read_text())
                       for name in re.findall(r"(?<!struct )(?<!enum )\b\w+", line)}
                for path in paths if path.endswith(".h")}
    uses: dict[str, dict[str, str]] = {header: {} for header in declared}
    for path in paths:
        headers = headers_of(root, path, declared)
        for number, name, _ in includes_of(root, path):
            for header in headers if name not in headers else ():
                uses[header].setdefault(name, f"{path}:{number} includes {name}")
    circles: list[str] = []
    while True:
        try:
            TopologicalSorter(uses).prepare()
            return circles
        except CycleError as error:
            circle = error.args[1][::-1]
            circles.append("a circle: " + ", and ".join(uses[a].pop(b) for a, b in zip(circle, circle[1:])))


def main() -> int:
    root = Path(sys.argv[1] if len(sys.argv) > 1 else ".")
    tops = sorted({name.split("/")[0] for name in MAY_INCLUDE})
    paths = [path.relative_to(root).as_posix() for top in tops for path in sorted((root / top).rglob("*.[ch]"))]
    faults = [fault for path in paths for fault in faults_in(root, path)] + circles_in(root, paths)
    for fault in faults:
        print(fault, file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
