#!/usr/bin/env python3
"""Measures the rewrite, and the flattening of what it writes, as ratios of CPU time in one run.

    measure.py BINARY

It ends with status 1 if a ratio is over its limit.
"""

import os
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

MINIZINC: str = os.environ.get("MINIZINC", "minizinc")
SHARE_LIMIT: float = 0.05
# Ten times the text may take this many times the time and the memory.
GROWTH_LIMIT: float = 13
# Peak memory, as a multiple of the text.
MEMORY_LIMIT: float = 25
FLATTENING_LIMIT: float = 1.3

# Ten lines, with a relation, a count, an interval and two relaxed constraints.
UNIT: str = """% Part @
array[N] of var N: job@ :: semtype("which job assign@(worker)");
array[N] of var N: worker@ :: semtype("which worker assign@(job)");
array[N] of var 0..1: load@ :: semtype("count worker assign@(job)");
array[N] of var 0..20: start@ :: semtype("when running plan@(job j) lasting j subset 0..19");
array[N] of var 0..30: finish@ :: semtype("when running.end plan@(job)");
constraint forall(w in N where w > 1)(job@[w] != job@[w - 1] + 1);
constraint forall(j in N)((start@[j] <= 3 \\/ start@[j] + worker@[j] >= 9) :: relax("convhull"));
constraint disjunctive(start@, [j | j in N]) :: relax("time_indexed");
constraint sum(j in N)(j * finish@[j]) <= 200;
"""

# For each relation: the n of its two sizes, the second with ten times the cells; its views; an expert's channeling.
RELATIONS: dict[str, tuple[tuple[int, int], str, str]] = {
    "inverse": (
        (25, 80),
        'array[N] of var N: x :: semtype("which b p(a)"); array[N] of var N: y :: semtype("which a p(b)");',
        'include "inverse.mzn"; constraint inverse(x, y);',
    ),
    "latin": (
        (8, 17),
        'array[N, N] of var N: x :: semtype("which c p(a, b)"); array[N, N] of var N: y :: semtype("which b p(a, c)");'
        'array[N, N] of var N: z :: semtype("which a p(b, c)");',
        'include "inverse.mzn"; constraint forall(i in N)(inverse(x[i, ..], y[i, ..]) /\\ inverse(x[.., i], z[i, ..]));',
    ),
    "days off": (
        (7, 22),
        'array[1..2 * n, 1..7] of var 0..n: x :: semtype("which shift p(nurse, day) else 0");'
        'array[N, 1..7] of var 1..2 * n: y :: semtype("which nurse p(shift, day)");',
        'include "all_different.mzn"; constraint forall(d in 1..7)(all_different(y[.., d]) /\\ '
        "forall(i in 1..2 * n, s in N)(x[i, d] = s <-> y[s, d] = i));",
    ),
    "matrix": (
        (25, 80),
        'array[N] of var N: x :: semtype("which b p(a)"); array[N, N] of var 0..1: y :: semtype("whether p(a, b)");',
        "constraint forall(i, j in N)(y[i, j] = bool2int(x[i] = j));",
    ),
    "loads": (
        (25, 80),
        'array[N] of var N: x :: semtype("which bin p(item)");'
        'array[N] of var 0..n: y :: semtype("count item i p(bin) weight i mod 5");',
        'include "bin_packing_load.mzn"; constraint bin_packing_load(y, x, [i mod 5 | i in N]);',
    ),
}

# For a MIP backend, an expert ties two `which` views to one 0/1 matrix. MiniZinc 2.9.2 can crash on `inverse` there.
MATRICES: dict[str, str] = {
    "inverse": "array[N, N] of var 0..1: b; constraint forall(i in N)(sum(b[i, ..]) = 1 /\\ sum(b[.., i]) = 1 /\\ "
    "x[i] = sum(j in N)(j * b[i, j]) /\\ y[i] = sum(j in N)(j * b[j, i]));",
    "latin": "array[N, N, N] of var 0..1: b; constraint forall(i, j in N)("
    "sum(b[i, j, ..]) = 1 /\\ sum(b[i, .., j]) = 1 /\\ sum(b[.., i, j]) = 1 /\\ x[i, j] = sum(k in N)(k * b[i, j, k]) /\\ "
    "y[i, j] = sum(k in N)(k * b[i, k, j]) /\\ z[i, j] = sum(k in N)(k * b[k, i, j]));",
    "days off": "array[1..2 * n, N, 1..7] of var 0..1: b; constraint forall(d in 1..7)("
    "forall(i in 1..2 * n)(sum(b[i, .., d]) <= 1 /\\ x[i, d] = sum(s in N)(s * b[i, s, d])) /\\ "
    "forall(s in N)(sum(b[.., s, d]) = 1 /\\ y[s, d] = sum(i in 1..2 * n)(i * b[i, s, d])));",
}


def usage(command: list[str], repeats: int) -> tuple[float, int]:
    """The median CPU seconds of a command, and its peak bytes."""
    runs: list[tuple[float, int]] = []
    for _ in range(repeats):
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
        _, status, used = os.wait4(process.pid, 0)
        if status != 0:
            sys.exit(f"failed: {' '.join(command)}")
        runs.append((used.ru_utime + used.ru_stime, used.ru_maxrss * 1024))
    return statistics.median(seconds for seconds, _ in runs), max(peak for _, peak in runs)


def flattening(model: Path, solver: str, repeats: int) -> float:
    return usage([MINIZINC, "--solver", solver, "-c", "--output-fzn-to-stdout", "-O-", str(model)], repeats)[0]


def ratio(ours: Path, theirs: Path, solver: str) -> float:
    """The two take turns, so that a slow spell of the machine falls on both."""
    return statistics.median(flattening(ours, solver, 1) / flattening(theirs, solver, 1) for _ in range(15))


def rewriting(binary: str, folder: Path, source: str, repeats: int) -> tuple[float, int]:
    (folder / "typed.mzn").write_text(source)
    subprocess.run([binary, folder / "typed.mzn", "-o", folder / "rewritten.mzn"], check=True)
    return usage([binary, str(folder / "typed.mzn")], repeats)


def parts(count: int) -> str:
    return 'include "disjunctive.mzn"; set of int: N = 1..5;\n' + "".join(UNIT.replace("@", str(i)) for i in range(count))


def without_types(source: str) -> str:
    head, *rest = source.split(':: semtype("')
    return head + "".join(piece.split('")', 1)[1] for piece in rest)


def measure(binary: str, folder: Path) -> bool:
    turns = [(rewriting(binary, folder, parts(30), 3)[0], flattening(folder / "rewritten.mzn", "gecode", 1)) for _ in range(31)]
    ours, theirs = (statistics.median(times) for times in zip(*turns))
    print(f"300 lines: {ours * 1000:.1f} ms, {ours / theirs:.1%} of the {theirs * 1000:.0f} ms that flattening for Gecode takes")
    within: bool = ours <= SHARE_LIMIT * theirs

    small, large = (rewriting(binary, folder, parts(megabytes * 10**6 // (len(UNIT) + 60)), 3) for megabytes in (1, 10))
    print(f"1 MB: {small[0]:.2f} s, {small[1] / 1e6:.0f} MB. 10 MB: {large[0]:.2f} s, {large[1] / 1e6:.0f} MB")
    print(f"Growth: {large[0] / small[0]:.1f} times the time, {large[1] / small[1]:.1f} times the memory\n")
    within &= large[1] <= MEMORY_LIMIT * 10**7
    within &= max(large[0] / small[0], large[1] / small[1]) <= GROWTH_LIMIT

    print("| Relation | Gecode | Gecode, 10 times | CBC | CBC, 10 times |\n| --- | --- | --- | --- | --- |")
    for name, (sizes, views, channeling) in RELATIONS.items():
        ratios: list[float] = []
        for solver in ("gecode", "cbc"):
            for n in sizes:
                source: str = f"int: n = {n}; set of int: N = 1..n;\n{views}\n"
                rewriting(binary, folder, source, 1)
                expert: str = MATRICES.get(name, channeling) if solver == "cbc" else channeling
                (folder / "expert.mzn").write_text(without_types(source) + expert)
                ratios.append(ratio(folder / "rewritten.mzn", folder / "expert.mzn", solver))
        print(f"| {name} | {' | '.join(f'{each:.2f}' for each in ratios)} |", flush=True)
        within &= max(ratios) <= FLATTENING_LIMIT
    return within


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as temporary:
        sys.exit(0 if measure(sys.argv[1], Path(temporary)) else 1)
