#!/usr/bin/env python3
"""Measures the FlatZinc pass against MiniZinc's flattening, both in one run of `flatten`. Linux only.

    measure.py BINARY [MEGABYTES...]        the default sizes are 10 and 100

The time is all the CPU time of the tool's own process, and MiniZinc's is that of its children.
The memory is the tool's peak resident size. It ends with status 1 if a figure is over its limit.
"""

import os
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

TIME_LIMIT = 0.10
MEMORY_LIMIT = 5
# For each model: the n that gives about 10 MB, and the power of n that the size grows with.
MODELS = {"images": (154, 2), "views": (58, 1), "linear": (236, 2)}

# Stands in for MiniZinc, and notes the size of its FlatZinc before the pass replaces it.
WRAPPER = """#!/bin/sh
{minizinc} "$@" || exit
while [ $# -gt 1 ]; do
  [ "$1" != --fzn ] || wc -c <"$2" >{size}
  shift
done
"""


def measure(binary, model, n):
    """Gives the FlatZinc's bytes, MiniZinc's seconds, the tool's seconds and the tool's peak bytes."""
    with tempfile.TemporaryDirectory() as folder:
        wrapper, size = Path(folder, "minizinc"), Path(folder, "size")
        minizinc = shlex.quote(os.environ.get("MINIZINC", "minizinc"))
        wrapper.write_text(WRAPPER.format(minizinc=minizinc, size=shlex.quote(str(size))))
        wrapper.chmod(0o755)
        command = [binary, "flatten", "--solver", "cbc", "--minizinc", wrapper, model, "-D", f"n={n}"]
        with subprocess.Popen(command, stdout=subprocess.PIPE) as tool:
            # The pass is over at the first byte, and the full pipe keeps the process alive.
            if not tool.stdout.read(1):
                sys.exit(f"{model} was not flattened")
            status = Path(f"/proc/{tool.pid}/status").read_text()
            peak = 1024 * int(status.split("VmHWM:")[1].split()[0])
            while tool.stdout.read(1 << 20):
                pass
            os.waitid(os.P_PID, tool.pid, os.WEXITED | os.WNOWAIT)
            fields = Path(f"/proc/{tool.pid}/stat").read_text().rpartition(")")[2].split()
        if tool.returncode != 0:
            sys.exit(f"{model} was not flattened")
        user, system, child_user, child_system = (int(ticks) / os.sysconf("SC_CLK_TCK") for ticks in fields[11:15])
        return int(size.read_text()), child_user + child_system, user + system, peak


def main():
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    print("| Model | FlatZinc | MiniZinc | Pass | Share | Peak memory | Times the file |")
    print("| --- | --- | --- | --- | --- | --- | --- |")
    within = True
    for megabytes in map(float, sys.argv[2:] or [10, 100]):
        for name, (n, power) in MODELS.items():
            model = Path(__file__).with_name(f"{name}.mzn")
            size, theirs, ours, peak = measure(sys.argv[1], model, round(n * (megabytes / 10) ** (1 / power)))
            within &= ours <= TIME_LIMIT * theirs and peak <= MEMORY_LIMIT * size
            print(
                f"| `{name}` | {size / 1e6:.1f} MB | {theirs:.1f} s | {ours:.2f} s | {ours / theirs:.1%} "
                f"| {peak / 1e6:.0f} MB | {peak / size:.1f} |",
                flush=True,
            )
    sys.exit(0 if within else 1)


if __name__ == "__main__":
    main()
