#!/usr/bin/env python3
"""Measures races against plain MiniZinc, on the folders YEAR/PROBLEM of a Challenge checkout or on the problems of a suite file.

It needs two idle cores, and CP-SAT among MiniZinc's solvers. Results stay in the file of `--out`, and the same command goes on from there.
"""

import argparse
import json
import math
import os
import re
import signal
import subprocess
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

from problems import Problem, problems

# Those of one group run side by side. `solve` is the tool, and the others are flags of `minizinc`.
GROUPS: list[dict[str, str]] = [
    {"highs": "--solver highs"},
    {"seed 1": "--solver highs -r 1", "seed 2": "--solver highs -r 2"},
    {"gecode": "--solver gecode", "chuffed": "--solver chuffed -f"},
    {"cp-sat": "--solver cp-sat -f -p 2"},
    {"auto highs": "solve --auto --solver highs"},
    {"chuffed+highs": "solve --auto --solver chuffed+highs"},
    {"hybrid": "solve --auto --solver hybrid"},
    {"cbc": "--solver cbc"},
    {"auto cbc": "solve --auto --solver cbc"},
]


class Run(NamedTuple):
    is_proved: bool
    objective: float | None
    seconds: float
    cpu_seconds: float


def processor_time() -> float:
    """Of the whole machine, since a solver that is killed is nobody's child."""
    user, nice, system = map(int, Path("/proc/stat").read_text().split()[1:4])
    return (user + nice + system) / os.sysconf("SC_CLK_TCK")


def run(problem: Problem, words: list[str], limit: float) -> Run:
    flags = ["--time-limit", str(round(limit * 1000)), "--output-mode", "dzn", "--output-objective"]
    with tempfile.TemporaryFile("w+") as output:
        start, used = time.monotonic(), processor_time()
        child = subprocess.Popen([*words, *flags, *problem.files()], stdout=output, stderr=subprocess.DEVNULL)
        timer = threading.Timer(limit + 5, child.send_signal, [signal.SIGTERM])
        timer.start()
        child.wait()
        timer.cancel()
        seconds, used = time.monotonic() - start, processor_time() - used
        output.seek(0)
        text = output.read()
    values = re.findall(r"^_objective = (\S+);", text, re.MULTILINE)
    is_proved = "==========" in text or "UNSATISFIABLE" in text or "----------" in text and not values
    return Run(is_proved, float(values[-1]) if values else None, seconds, used)


def flattens(problem: Problem, seconds: float) -> bool:
    command = ["minizinc", "--solver", "highs", "-c", "--fzn", os.devnull, "--no-output-ozn", *problem.files()]
    try:
        return subprocess.run(command, capture_output=True, timeout=seconds, check=False).returncode == 0
    except subprocess.TimeoutExpired:
        return False


def of_suite(file: Path) -> list[Problem]:
    """The plain model of each problem, with its last instance but one."""
    entries = json.loads(file.read_text())["problems"]
    return [Problem(it["name"], file.parent / it.get("plain", it["model"]), file.parent / it["data"][-2:][0]) for it in entries]


def mean(values: list[float]) -> float:
    return math.exp(sum(map(math.log, values)) / len(values)) if values else math.nan


def report(results: dict[str, dict[str, Run]], limit: float) -> None:
    """A run without a proof counts as the limit."""
    for runs in results.values():
        for name, pair in {"two seeds": ("seed 1", "seed 2"), "chuffed or highs": ("chuffed", "highs")}.items():
            if all(it in runs for it in pair):
                best = min((runs[it] for it in pair), key=lambda it: (not it.is_proved, it.seconds))
                runs[name] = best._replace(cpu_seconds=2 * best.seconds)
    names = [name for name in next(iter(results.values())) if not name.startswith("seed")]
    cost = {problem: {name: it.seconds if it.is_proved else limit for name, it in runs.items()} for problem, runs in results.items()}
    print("| Problem | " + " | ".join(names) + " |\n" + "| --- " * (len(names) + 1) + "|")
    for problem, runs in results.items():
        print(f"| {problem} | " + " | ".join(f"{runs[it].seconds:.2f}" if runs[it].is_proved else "–" for it in names) + " |")
    solved = [problem for problem, runs in results.items() if any(it.is_proved for it in runs.values())]
    rows = {
        f"Proofs, of {len(results)}": lambda name: str(sum(runs[name].is_proved for runs in results.values())),
        f"Seconds, geometric mean of {len(solved)}": lambda name: f"{mean([cost[it][name] for it in solved]):.2f}",
        "CPU seconds": lambda name: f"{mean([results[it][name].cpu_seconds for it in solved]):.2f}",
    }
    for title, cell in rows.items():
        print(f"| {title} | " + " | ".join(map(cell, names)) + " |")
    for problem, runs in results.items():
        optima = {name: it.objective for name, it in runs.items() if it.is_proved and it.objective is not None}
        if optima and not math.isclose(min(optima.values()), max(optima.values()), rel_tol=1e-5, abs_tol=1e-5):
            print(f"The proofs for {problem} disagree: {optima}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tool", help="a release build of mzn-semtype")
    parser.add_argument("source", type=Path, help="a checkout of the Challenge, or a suite file")
    parser.add_argument("--years", type=int, nargs=2, default=[2008, 2018], metavar=("FIRST", "LAST"))
    parser.add_argument("--every", type=int, default=1, metavar="N", help="take every Nth problem")
    parser.add_argument("--time-limit", type=float, default=10, metavar="SECONDS")
    parser.add_argument("--skip", default="", metavar="NAMES", help="runs to leave out, such as cbc,auto cbc")
    parser.add_argument("--out", type=Path, default=Path("target/races.json"))
    options = parser.parse_args()
    found = of_suite(options.source) if options.source.is_file() else problems(options.source.resolve(), *options.years)
    saved: dict[str, dict[str, list] | None] = json.loads(options.out.read_text()) if options.out.exists() else {}
    for problem in found[:: options.every]:
        if problem.name not in saved:
            saved[problem.name] = {} if flattens(problem, options.time_limit / 2) else None
        runs = saved[problem.name]
        for group in GROUPS:
            if runs is None or any(name in runs or name in options.skip.split(",") for name in group):
                continue
            commands = [[options.tool if it.startswith("solve") else "minizinc", *it.split()] for it in group.values()]
            with ThreadPoolExecutor() as pool:
                made = list(pool.map(run, [problem] * len(group), commands, [options.time_limit] * len(group)))
            runs.update({name: list(it._replace(cpu_seconds=it.seconds) if len(group) > 1 else it) for name, it in zip(group, made)})
            options.out.write_text(json.dumps(saved))
    report({problem: {name: Run(*it) for name, it in runs.items()} for problem, runs in saved.items() if runs}, options.time_limit)


if __name__ == "__main__":
    main()
