"""The scripts ask apt for the names that its release has. Stand-ins play apt and dpkg."""

import os
import subprocess
import unittest
from pathlib import Path

from running import ProcessTest

ROOT = Path(__file__).parents[2]
# Like a fresh machine's, this apt knows no package until it has been updated.
STAND_INS = {
    "sudo": 'exec "$@"',
    "dpkg-query": 'grep -qx -- "${!#}" "$RELEASE/installed" && echo installed',
    "apt-cache": '[[ -e $RELEASE/updated ]] || exit 0; echo "$2:"; '
                 'if grep -qx -- "$2" "$RELEASE/lacks"; then echo "  Candidate: (none)"; else echo "  Candidate: 1.0"; fi',
    "apt-get": 'echo "$1" >>"$RELEASE/calls"; [[ $1 == install ]] || exec touch "$RELEASE/updated"; '
               'printf "%s\\n" "$@" | grep -xFf "$RELEASE/lacks" && exit 100; printf "%s\\n" "$@" >>"$RELEASE/installed"',
}


class Packages(ProcessTest):
    def test_each_release_gets_its_own_names_and_only_once(self):
        for name, body in STAND_INS.items():
            (self.folder / name).write_text(f"#!/usr/bin/env bash\n{body}\n")
            (self.folder / name).chmod(0o755)
        newer, older = {"libgeographiclib-dev", "libclang-rt-dev"}, {"libgeographic-dev", "libclang-common-14-dev"}
        for name, lacks, wanted in ("jammy", newer, older), ("bookworm", {"libgeographic-dev"}, newer):
            with self.subTest(name):
                release = self.folder / name
                release.mkdir()
                (release / "lacks").write_text("\n".join(lacks) + "\n")
                (release / "installed").touch()
                environment = {**os.environ, "RELEASE": str(release), "PATH": f"{self.folder}:{os.environ['PATH']}"}
                for _ in range(2):
                    subprocess.run(["bash", "-c", "source scripts/common.sh; install_packages build fuzz"],
                                   cwd=ROOT, env=environment, check=True, capture_output=True)
                installed = set((release / "installed").read_text().split())
                self.assertEqual(installed & (newer | older | {"cmake", "|"}), wanted | {"cmake"})
                self.assertEqual((release / "calls").read_text().split(), ["update", "install"])


if __name__ == "__main__":
    unittest.main()
