"""The project's own checks can fail."""

import subprocess
import sys
import unittest
from pathlib import Path

from running import ProcessTest

ROOT = Path(__file__).parents[2]


class Checks(ProcessTest):
    def python(self, script, argument):
        return subprocess.run([sys.executable, "-B", ROOT / script, argument], capture_output=True, text=True)

    def write(self, name, text):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
        return path

    def test_an_include_that_points_the_wrong_way_is_named(self):
        self.write("apps/tracker/record.h", '#include "demod/frame.h"\n#include <math.h>\n')
        self.assertEqual(self.python("scripts/check_layers.py", self.folder).returncode, 0)
        for name, include in [("lib/a.c", '"apps/formats/format.h"'), ("apps/web/a.c", '"apps/store/state.h"'),
                              ("apps/station/a.c", '"apps/web/page.h"'), ("dsp/a.h", "<decoder/air.h>"),
                              ("apps/tracker/a.c", '"apps/sinks/sink.h"'), ("util/a.c", '"tests/unit.h"'),
                              ("apps/sinks/a.c", '"apps/options/options.h"'),
                              ("demod/a.c", '"../apps/tracker/record.h"')]:
            path = self.write(name, f"\n#include {include}\n")
            done = self.python("scripts/check_layers.py", self.folder)
            self.assertEqual(done.returncode, 1, name)
            self.assertIn(f"{name}:2:", done.stderr)
            path.unlink()

    def test_files_that_include_each_other_are_named(self):
        self.write("dsp/a.h", "void a_run(void);\nextern const int a_sizes[], a_count;\n")
        self.write("dsp/a.c", '#include "dsp/a.h"\n#include "dsp/b.h"\n')
        self.write("dsp/b.h", '#include "dsp/inner/c.h"\n')
        self.write("dsp/inner/c.h", "/* a_run */\nvoid c_run(int a_count);\n")
        self.write("dsp/user.c", '#include "dsp/a.h"\n#include "dsp/inner/c.h"\nstatic void c_run(int n)\n')
        self.write("dsp/part.c", '#include "dsp/a.h"\n#include "dsp/b.h"\nconst int a_count = 1;\n')
        self.assertEqual(self.python("scripts/check_layers.py", self.folder).returncode, 0)
        for name, text in [("dsp/b.c", ""), ("dsp/inner/c.c", ""), ("dsp/inner/more.c", "void c_run(int n)\n{\n}\n")]:
            path = self.write(name, '#include "dsp/a.h"\n' + text)
            done = self.python("scripts/check_layers.py", self.folder)
            self.assertEqual(done.returncode, 1, name)
            self.assertIn(f"{name}:1 includes dsp/a.h", done.stderr)
            self.assertIn("dsp/a.c:2 includes dsp/b.h", done.stderr)
            path.unlink()

    def test_a_skip_is_not_a_pass(self):
        for body, status in [("pass", 0), ("self.skipTest('no tool')", 77), ("self.fail()", 1)]:
            path = self.write("test_one.py", f"import unittest\nclass T(unittest.TestCase):\n def test(self): {body}\n")
            self.assertEqual(self.python("tests/run_module.py", path).returncode, status, body)
        self.assertEqual(self.python("tests/run_module.py", self.write("test_one.py", "")).returncode, 1)


if __name__ == "__main__":
    unittest.main()
