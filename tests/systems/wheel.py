"""Follows docs/python.md in a new environment, outside the checkout and with no Rust on the PATH.

`.ci/wheel` builds the wheel into $WHEELS.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BLOCKS = re.findall(r"```(\w+)\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.DOTALL)


class Wheel(unittest.TestCase):
    def test_the_python_page_and_the_command_line(self):
        folder = Path(tempfile.mkdtemp(prefix="a new user "))
        self.addCleanup(shutil.rmtree, folder)
        for file in [*Path(os.environ["WHEELS"]).glob("*.whl"), *(ROOT / "examples/tutorial").iterdir()]:
            shutil.copy(file, folder)
        subprocess.run([sys.executable, "-m", "venv", folder / "venv"], check=True)
        path = [folder / "venv/bin", Path(os.environ["MINIZINC"]).parent]
        path += [it for it in os.get_exec_path() if not any(shutil.which(name, path=it) for name in ("cargo", "rustc"))]
        variables = {name: value for name, value in os.environ.items() if not name.startswith(("MINIZINC", "CARGO", "RUST"))}
        variables["PATH"] = os.pathsep.join(map(str, path))

        def run(*command):
            # pip keeps the real home, with its settings.
            home = {} if command[-1].startswith("pip ") else {"HOME": str(folder)}
            done = subprocess.run(command, cwd=folder, env=variables | home, capture_output=True, text=True, timeout=300)
            self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
            return done.stdout

        self.assertEqual([language for language, _ in BLOCKS], ["sh", "python", "text", "python", "text"])
        for line in BLOCKS[0][1].splitlines():
            run("/bin/sh", "-c", line)
        self.assertEqual(run("/bin/sh", "-c", "command -v mzn-semtype"), f"{folder}/venv/bin/mzn-semtype\n")
        for (_, code), (_, shown) in zip(BLOCKS[1::2], BLOCKS[2::2]):
            self.assertRegex(run("python", "-c", code), "(?s)^" + ".*".join(map(re.escape, shown.strip().split("…"))) + "$")
        for solver in ("gecode", "cbc"):
            printed = run("mzn-semtype", "solve", "--auto", "--solver", solver, "kilns.mzn", "small.dzn")
            self.assertEqual(printed, "cost = 187\n----------\n==========\n")


if __name__ == "__main__":
    unittest.main()
