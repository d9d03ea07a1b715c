"""Runs the Windows build under Wine, in a folder with spaces and accents, against the Linux build and real MiniZinc.

No MiniZinc for Windows is at hand, so `replay` repeats what the one for Linux prints. `.ci/systems` sets the variables.
"""

import json
import os
import shutil
import signal
import subprocess
import tempfile
import time
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PROGRAMS, NATIVE, MINIZINC = (Path(os.environ[name]) for name in ("WINDOWS_PROGRAMS", "NATIVE_PROGRAM", "MINIZINC"))
DRIVE = Path(os.environ["WINEPREFIX"]) / "drive_c"
INSTALLED = DRIVE / "Program Files" / "MiniZinc"
VIEWS = """include "parts/sizes.mzn";
array[1..n] of var 1..n: job :: semtype("which job assign(worker)");
array[1..n] of var 1..n: worker :: semtype("which worker assign(job)");
"""


def on_windows(path):
    return "C:\\" + str(path.relative_to(DRIVE)).replace("/", "\\")


def wait_until(holds):
    end = time.monotonic() + 60
    while not holds():
        assert time.monotonic() < end, "waited in vain"
        time.sleep(0.05)


def setUpModule():
    INSTALLED.mkdir(exist_ok=True)
    shutil.copy(PROGRAMS / "examples/minizinc.exe", INSTALLED)


class Windows(unittest.TestCase):
    def setUp(self):
        self.folder = Path(tempfile.mkdtemp(prefix="Mes modèles ", dir=DRIVE))
        self.addCleanup(shutil.rmtree, self.folder)
        for name in ("recordings", "parts", "bin"):
            (self.folder / name).mkdir()
        self.program = Path(shutil.copy(PROGRAMS / "mzn-semtype.exe", self.folder / "bin"))
        self.write("parts/sizes.mzn", "int: n = 3;\n")
        self.write("café.mzn", VIEWS)
        for question in ("--version", "--solvers-json", "--solver-json gecode", "--solver-json cbc", "--solver-json org.gecode.gecode"):
            self.record(question, question.split())
        folders = json.loads(self.record("--config-dirs", ["--config-dirs"]))
        folders["userSolverConfigDir"] = on_windows(self.folder / "recordings") + "/solvers"
        folders["mznStdlibDir"] = "Z:" + folders["mznStdlibDir"]
        self.write("recordings/--config-dirs.out", json.dumps(folders, indent=1), "\n")

    def write(self, name, text, line_end="\r\n"):
        (self.folder / name).write_bytes(text.replace("\n", line_end).encode())

    def read(self, name):
        return (self.folder / name).read_bytes().decode()

    def record(self, name, arguments):
        done = subprocess.run([MINIZINC, *arguments], cwd=self.folder, capture_output=True, text=True)
        for ending, text in (("out", done.stdout), ("err", done.stderr), ("status", str(done.returncode))):
            self.write(f"recordings/{name}.{ending}", text.replace(str(self.folder / "rewritten.mzn"), "<MODEL>"), "\n")
        return done.stdout

    def record_solving(self, model, *flags):
        self.write("rewritten.mzn", self.native(model).stdout, "\n")
        return self.record("model", ["--solver", "gecode", "rewritten.mzn", *flags])

    def native(self, *arguments):
        return subprocess.run([NATIVE, *arguments], cwd=self.folder, capture_output=True, text=True)

    def start(self, *arguments, program=None):
        variables = {name: value for name, value in os.environ.items() if name != "MINIZINC"}
        variables["RECORDINGS"] = on_windows(self.folder / "recordings")
        command = ["wine", program or self.program, *arguments]
        hear = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
        pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        process = subprocess.Popen(command, cwd=self.folder, env=variables, text=True, preexec_fn=hear, **pipes)
        self.addCleanup(process.kill)
        return process

    def finish(self, process, status=0):
        printed, said = process.communicate(timeout=120)
        self.assertEqual(process.returncode, status, printed + said)
        replays = ["pgrep", "-f", r"MiniZinc.minizinc\.exe"]
        wait_until(lambda: subprocess.run(replays, stdout=subprocess.DEVNULL).returncode == 1)
        self.assertEqual(list(DRIVE.glob("users/*/**/mzn-semtype-*")), [])
        return printed, said

    def windows(self, *arguments, status=0):
        return self.finish(self.start(*arguments), status)

    def test_every_example_is_rewritten_as_on_linux(self):
        examples = sorted((ROOT / "examples").glob("*.mzn"))
        self.assertGreater(len(examples), 10)
        for example in examples:
            self.write(example.name, example.read_text())
            self.assertEqual(self.windows(example.name)[0], self.native(example.name).stdout)

    def test_a_path_with_a_drive_stays_text_in_the_model(self):
        self.write("new.mzn", (ROOT / "examples/tariff.mzn").read_text())
        self.windows(on_windows(self.folder / "new.mzn"), "-o", r"parts\out é.mzn")
        self.assertIn(on_windows(self.folder / "new.mzn").replace("\\", "\\\\"), self.read("parts/out é.mzn"))
        self.assertIn("==========", self.record("model", ["--solver", "cbc", "parts/out é.mzn"]))
        self.windows("new.mzn", "-o", "NUL")
        self.assertIn("overwrite", self.windows("new.mzn", "-o", on_windows(self.folder / "NEW.mzn"), status=2)[1])

    def test_check_names_the_included_file_and_knows_the_library(self):
        self.write("parts/sizes.mzn", 'include "experimental/all.mzn";\nint: n = 3;\n')
        self.assertEqual(self.windows("check", on_windows(self.folder / "café.mzn"))[1], self.native("check", "café.mzn").stderr)
        self.write("parts/sizes.mzn", 'int: n = 3;\nvar 1..n: x :: semtype("wich job pick");\n')
        said = self.windows("check", on_windows(self.folder / "café.mzn"), status=1)[1]
        self.assertIn(on_windows(self.folder / "parts/sizes.mzn") + ":2", said)

    def test_explain_says_the_same(self):
        for form in ("text", "json", "html"):
            self.assertEqual(self.windows("explain", "café.mzn", "--format", form)[0], self.native("explain", "café.mzn", "--format", form).stdout)

    def test_suggest_writes_the_same_and_keeps_the_line_ends(self):
        for name in ("one.mzn", "parts/two.mzn"):
            self.write(name, (ROOT / "examples/tutorial/kilns.mzn").read_text())
        self.native("suggest", "one.mzn", "--write")
        self.windows("suggest", r"parts\two.mzn", "--write")
        self.assertIn('semtype("which kiln assign(order)");\r\n', self.read("parts/two.mzn"))
        self.assertEqual(self.read("parts/two.mzn"), self.read("one.mzn"))
        self.assertEqual(sorted(os.listdir(self.folder / "parts")), ["sizes.mzn", "two.mzn"])

    def test_solve_finds_the_installed_minizinc_and_prints_its_solutions(self):
        solutions = self.record_solving("café.mzn", "-a")
        self.assertEqual(solutions.count("----------"), 6)
        self.assertEqual(self.windows("solve", "--solver", "gecode", on_windows(self.folder / "café.mzn"), "-a")[0], solutions)
        self.assertIn("inverse", self.read("recordings/last-model"))

    def test_an_error_of_minizinc_names_the_users_file(self):
        self.write("café.mzn", VIEWS + "constraint nobody > 0;\n")
        self.record_solving("café.mzn")
        said = self.windows("solve", "--solver", "gecode", on_windows(self.folder / "café.mzn"), status=1)[1]
        self.assertIn(on_windows(self.folder / "café.mzn") + ":4.12-17", said)

    def test_a_crash_is_told_from_a_refusal(self):
        self.write("recordings/model.status", str(0xC0000005))
        self.assertIn("crashed (status 0xC0000005)", self.windows("solve", "--solver", "gecode", "café.mzn", status=1)[1])

    def record_queens(self):
        queens = [str(ROOT / "benchmarks/suite/queens" / name) for name in ("plain.mzn", "reference.json")]
        self.record("unused", ["--solver", "cbc", "-c", *queens, "--fzn", "recordings/flat.fzn", "-O-"])
        self.native("flatten", "--solver", "cbc", *queens, "-o", "passed.fzn")
        return self.record("flatzinc", ["--solver", "cbc", "passed.fzn"])

    def test_a_mip_backend_gets_the_flatzinc_after_the_pass(self):
        solution = self.record_queens()
        self.assertIn("==========", solution)
        self.assertEqual(self.windows("solve", "--solver", "cbc", "café.mzn")[0], solution)
        rows = lambda name: [line for line in self.read(name).splitlines() if line and not line.startswith("%")]
        self.assertEqual(rows("recordings/last-flatzinc"), rows("passed.fzn"))

    def interrupt(self, *arguments):
        process = self.start(*arguments)
        wait_until((self.folder / "recordings/searching").exists)
        process.send_signal(signal.SIGINT)
        # Wine passes on the low byte of STATUS_CONTROL_C_EXIT.
        return self.finish(process, 0x3A)[0]

    def record_late_solution(self):
        best = self.record_solving("café.mzn")
        self.assertTrue(best.endswith("----------\n"), best)
        (self.folder / "recordings/model.out").rename(self.folder / "recordings/model.late")
        return best

    def test_ctrl_c_prints_the_best_solution(self):
        best = self.record_late_solution()
        self.assertEqual(self.interrupt("solve", "--solver", "gecode", "café.mzn"), best)

    def test_ctrl_c_ends_a_solver_that_ignores_it(self):
        self.record_late_solution()
        self.write("recordings/stubborn", "")
        self.assertEqual(self.interrupt("solve", "--solver", "gecode", "café.mzn"), "")

    def test_ctrl_c_reaches_the_solving_stage(self):
        solution = self.record_queens()
        (self.folder / "recordings/flatzinc.out").rename(self.folder / "recordings/flatzinc.late")
        self.assertEqual(self.interrupt("solve", "--solver", "cbc", "café.mzn"), solution)

    def test_a_race_ends_at_the_first_proof(self):
        self.record_queens()
        printed = self.windows("solve", "--solver", "cbc+cbc", "--jobs", "2", "café.mzn")[0]
        self.assertEqual((printed.count("----------"), printed.count("==========")), (1, 1), printed)

    def test_ctrl_c_ends_every_entrant_of_a_race(self):
        self.record_queens()
        (self.folder / "recordings/flatzinc.out").rename(self.folder / "recordings/flatzinc.late")
        self.write("recordings/stubborn", "")
        self.assertNotIn("==========", self.interrupt("solve", "--solver", "cbc+cbc", "--jobs", "2", "café.mzn"))

    def test_the_plugin_reads_the_drivers_time_limit(self):
        solution = self.record_solving("café.mzn")
        self.windows("install-solver")
        configuration = json.loads(self.read("recordings/solvers/semtype-gecode.msc"))
        self.assertEqual(configuration["executable"][0], on_windows(self.program))
        flags = ["--solver", "semtype-gecode", "café.mzn", "--time-limit", "7000", "--soln-comma", ""]
        self.assertEqual(self.finish(self.start(*flags, program=INSTALLED / "minizinc.exe")), (solution, ""))
        self.assertIn("--time-limit\n7000\n--soln-comma\n", self.read("recordings/last-model-arguments"))
        self.windows("install-solver", "--uninstall")
        self.assertEqual(os.listdir(self.folder / "recordings/solvers"), [])


if __name__ == "__main__":
    unittest.main()
