#!/usr/bin/env python3
"""Measures what it costs to look for blocks where there are none, against flattening, on a checkout of the Challenge.

Both times come from one run of `solve --auto --jobs 1`. Its first trial flattens the model as written and runs all passes
on that. The time until it next calls MiniZinc counts as looking, so the figure is an upper bound.
"""

import argparse
import json
import os
import shlex
import statistics
import subprocess
import tempfile
from pathlib import Path

from problems import Problem, problems

AIM: float = 0.5

# Stands in for MiniZinc. It notes when the first trial's flattening starts and ends, and when the next call comes.
WRAPPER: str = """#!/usr/bin/env bash
export LC_NUMERIC=C
if [ -s {log} ]; then echo "$EPOCHREALTIME" >>{log}; exit 1; fi
[[ "$*" == *--compile*marks.mzn* ]] || exec {minizinc} "$@"
start=$EPOCHREALTIME
timeout {seconds} {minizinc} "$@" || {{ echo 0 >{log}; exit 1; }}
echo "$start $EPOCHREALTIME" >{log}
"""


def measure(tool: str, problem: Problem, seconds: float) -> tuple[float, float] | None:
    """The seconds of flattening and of looking. `None` if MiniZinc refuses the model, or takes too long."""
    with tempfile.TemporaryDirectory() as folder:
        wrapper, log = Path(folder, "minizinc"), Path(folder, "log")
        minizinc = shlex.quote(os.environ.get("MINIZINC", "minizinc"))
        wrapper.write_text(WRAPPER.format(minizinc=minizinc, log=shlex.quote(str(log)), seconds=seconds))
        wrapper.chmod(0o755)
        command = [tool, "solve", "--auto", "--jobs", "1", "--solver", "highs", "--minizinc", str(wrapper)]
        try:
            subprocess.run([*command, *problem.files()], capture_output=True, check=False, timeout=10 * seconds)
        except subprocess.TimeoutExpired:
            return None
        times = [float(it) for it in log.read_text().split()] if log.exists() else []
    return (times[1] - times[0], times[2] - times[1]) if len(times) > 2 and times[0] else None


def has_blocks(tool: str, problem: Problem) -> bool:
    """Those past their budget count too."""
    command = [tool, "explain", "--auto", "--solver", "highs", "--format", "json", "--time-limit", "20000", *problem.files()]
    return any(it["kind"] == "blocks" for it in json.loads(subprocess.run(command, capture_output=True, check=True).stdout)["auto"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tool", help="a release build of mzn-semtype")
    parser.add_argument("checkout", type=Path)
    parser.add_argument("--years", type=int, nargs=2, default=[2008, 2018], metavar=("FIRST", "LAST"))
    parser.add_argument("--flatten-limit", type=float, default=1.5, metavar="SECONDS")
    options = parser.parse_args()
    shares: list[float] = []
    for problem in problems(options.checkout.resolve(), *options.years):
        if times := measure(options.tool, problem, options.flatten_limit):
            share = times[1] / times[0]
            is_excused = share > AIM and has_blocks(options.tool, problem)
            print(f"{problem.name}: {times[0]:.2f} s, {times[1]:.2f} s, {share:.0%}{', with blocks' * is_excused}", flush=True)
            shares += [] if is_excused else [share]
    within = sum(it <= AIM for it in shares)
    print(f"Median {statistics.median(shares):.0%}, most {max(shares):.0%}, and {within} of {len(shares)} within {AIM:.0%}")


if __name__ == "__main__":
    main()
