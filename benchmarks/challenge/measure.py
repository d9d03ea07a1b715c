#!/usr/bin/env python3
"""Measures the FlatZinc pass, or `--auto`, against `minizinc` on a checkout of the MiniZinc Challenge.

It finds the problems that are changed, runs each of those once on all cores to get the LP bounds and to see which can be
solved, and then times these one run at a time. `bench` makes the runs. If two disagree, the tables
are printed all the same, and the exit status is 1.
Results stay in the folder of `--out`, and the same command goes on from there.
"""

import argparse
import json
import os
import subprocess
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from problems import Problem, problems
from report import Runs, bounds, is_solved, read, times

CHANGED, SAME, SLOW, REFUSED, NO_GOAL = "changed", "unchanged", "slow to flatten", "refused by MiniZinc", "without an objective"


def output(command: list[str], seconds: float) -> bytes | None:
    done = subprocess.run(command, capture_output=True, timeout=seconds, check=False)
    return None if done.returncode else done.stdout


def items(flatzinc: bytes) -> list[bytes]:
    """Without the comments, in which MiniZinc names the temporary files of its run."""
    return [line for line in flatzinc.splitlines() if not line.startswith(b"%")]


def classify(problem: Problem, options: argparse.Namespace) -> str:
    def call(command: str, *flags: str) -> list[str]:
        return [options.tool, command, "--solver", options.solver, *problem.files(), *flags]

    try:
        plain = output(call("flatten", "--no-identify"), options.flatten_limit)
    except subprocess.TimeoutExpired:
        return SLOW
    if plain is None:
        return REFUSED
    if plain.rstrip().endswith(b"satisfy;"):
        return NO_GOAL
    flags = ["--auto", "--format", "json", "--time-limit", str(options.time_limit * 1000)]
    result = output(call("explain", *flags) if options.variant == "auto" else call("flatten"), 100 * options.flatten_limit)
    if result is None:
        sys.exit(f"{problem.name}: MiniZinc flattens it, and the tool fails")
    if options.variant == "auto":
        return CHANGED if any(attempt["kept"] for attempt in json.loads(result)["auto"]) else SAME
    return CHANGED if items(result) != items(plain) else SAME


def bench(chosen: list[Problem], step: str, flags: list[str], options: argparse.Namespace) -> tuple[Runs, bool]:
    """The runs, and whether they are free of errors and agree."""
    suite, results = (options.out / f"{options.variant}-{options.solver}-{step}.{ending}" for ending in ("json", "jsonl"))
    entries = [{"name": it.name, "model": str(it.model), "data": it.files()[1:]} for it in chosen]
    suite.write_text(json.dumps({"version": 1, "problems": entries}))
    command = [options.tool, "bench", "--suite", str(suite), "--results", str(results), "--solver", options.solver]
    command += ["--variant", f"plain,{options.variant}", "--time-limit", f"{options.time_limit}s", *flags]
    status = subprocess.run(command, stdout=subprocess.DEVNULL, check=False).returncode
    runs = read(results) if results.exists() else {}
    if status not in (0, 1) or any(len(runs.get(problem.name, {})) < 2 for problem in chosen):
        sys.exit("`bench` ended before its last run")
    return {problem.name: runs[problem.name] for problem in chosen}, status == 0


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tool", help="a release build of mzn-semtype")
    parser.add_argument("checkout", type=Path)
    parser.add_argument("--variant", choices=["identified", "auto"], default="identified", help="`identified` is the pass alone")
    parser.add_argument("--solver", default="cbc")
    parser.add_argument("--years", type=int, nargs=2, default=[2008, 2018], metavar=("FIRST", "LAST"))
    parser.add_argument("--time-limit", type=int, default=30, metavar="SECONDS")
    parser.add_argument("--flatten-limit", type=float, default=3, metavar="SECONDS")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--out", type=Path, default=Path("target/challenge"))
    parser.add_argument("--no-timing", action="store_true", help="stop after the bounds")
    options = parser.parse_args()
    found = problems(options.checkout.resolve(), *options.years) if options.checkout.is_dir() else []
    if not found:
        parser.error(f"{options.checkout} has no folders YEAR/PROBLEM for these years")
    options.out.mkdir(parents=True, exist_ok=True)

    saved = options.out / f"{options.variant}-{options.solver}-classes.json"
    classes: dict[str, str] = json.loads(saved.read_text()) if saved.exists() else {}
    new = [problem for problem in found if problem.name not in classes]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        classes.update(pool.map(lambda problem: (problem.name, classify(problem, options)), new))
    saved.write_text(json.dumps(classes))
    counts = Counter(classes[problem.name] for problem in found)
    print(f"{len(found)} problems: " + ", ".join(f"{count} {name}" for name, count in counts.most_common()))

    changed = [problem for problem in found if classes[problem.name] == CHANGED]
    if not changed:
        return
    screened, is_sound = bench(changed, "screen", ["--jobs", str(os.cpu_count())], options)
    print(bounds(screened, options.variant))
    solved = [problem for problem in changed if any(is_solved(run) for runs in screened[problem.name].values() for run in runs)]
    if solved and not options.no_timing:
        timed, agrees = bench(solved, "times", ["--repeats", str(options.seeds)], options)
        print(times(timed, options.variant))
        is_sound &= agrees
    if not is_sound:
        sys.exit("Some runs failed or disagree: see the errors above. A false proof counts in these figures.")


if __name__ == "__main__":
    main()
