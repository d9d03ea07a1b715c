"""Tables of bounds and times from a results file of `bench`."""

import json
from pathlib import Path
from statistics import geometric_mean, median
from typing import Any

Run = dict[str, Any]
# By problem, then by variant.
Runs = dict[str, dict[str, list[Run]]]


def read(results: Path) -> Runs:
    """The latest run for each seed."""
    lines = map(json.loads, results.read_text().splitlines())
    runs: Runs = {}
    for run in {(run["problem"], run["variant"], run["seed"]): run for run in lines}.values():
        runs.setdefault(run["problem"], {}).setdefault(run["variant"], []).append(run)
    return runs


def is_solved(run: Run) -> bool:
    return run["status"] in ("optimal", "infeasible")


def bounds(runs: Runs, variant: str) -> str:
    lines, gains = ["", "| Problem | LP bound |", "| --- | --- |"], []
    for name, forms in sorted(runs.items()):
        before, after = forms["plain"][0]["lp_bound"], forms[variant][0]["lp_bound"]
        if before is not None and after is not None:
            gain = (after - before) / max(1, abs(before)) * (-1 if forms["plain"][0]["goal"] == "maximize" else 1)
            gains.append(gain if abs(gain) > 1e-5 else 0)
            lines += [f"| {name} | {before:.6g} → {after:.6g} |"] if gains[-1] else []
    better, weaker = sum(gain > 0 for gain in gains), sum(gain < 0 for gain in gains)
    return "\n".join([*lines, f"\nOf {len(gains)} bounds, {better} are better and {weaker} weaker."])


def times(runs: Runs, variant: str) -> str:
    """A run that is not solved counts as its limit."""

    def seconds(run: Run) -> float:
        return run["seconds"] if is_solved(run) else run["time_limit_ms"] / 1000

    lines, ratios = ["", "| Problem | Seconds | Speed-up |", "| --- | --- | --- |"], []
    for name, forms in sorted(runs.items()):
        if any(is_solved(run) for form in forms.values() for run in form):
            before, after = (median(map(seconds, forms[form])) for form in ("plain", variant))
            ratios.append(before / after)
            lines.append(f"| {name} | {before:.2f} → {after:.2f} | {ratios[-1]:.2f} |")
    if not ratios:
        return "No problem was solved."
    proofs = [sum(is_solved(run) for forms in runs.values() for run in forms[form]) for form in ("plain", variant)]
    summary = f"Over {len(ratios)} problems: geometric mean {geometric_mean(ratios):.2f}, from {min(ratios):.2f} to {max(ratios):.2f}"
    return "\n".join([*lines, f"\n{summary}; proofs {proofs[0]} → {proofs[1]}."])
