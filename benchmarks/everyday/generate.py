#!/usr/bin/env python3
"""Writes three sizes of each everyday problem, and the suite files of those and of the problems for CP backends.

Every instance of the default seed has a solution. Another seed may give one that has none.
"""

import argparse
import json
import math
import shutil
from collections.abc import Callable
from pathlib import Path
from random import Random
from typing import Any

Data = dict[str, Any]
Point = tuple[int, int]

HERE: Path = Path(__file__).resolve().parent


def numbers(dice: Random, low: int, high: int, length: int) -> list[int]:
    return [dice.randint(low, high) for _ in range(length)]


def names(prefix: str, count: int) -> list[str]:
    return [f"{prefix}{number}" for number in range(1, count + 1)]


def points(dice: Random, count: int) -> list[Point]:
    return [(dice.randint(0, 100), dice.randint(0, 100)) for _ in range(count)]


def distances(origins: list[Point], targets: list[Point]) -> list[list[int]]:
    return [[round(math.dist(here, there)) for there in targets] for here in origins]


def berth(dice: Random, n: int) -> Data:
    quay, max_wait = 8, 6
    stay, length = numbers(dice, 1, 3, n), numbers(dice, 2, 4, n)
    # No vessel waits too long in the plan that gives each, in turn, the half of the quay that is free first.
    free: list[int] = [0, 0]
    arrival: list[int] = []
    for shifts_at_quay in stay:
        half: int = free.index(min(free))
        arrival.append(max(0, free[half] * 3 // 4 - dice.randint(0, 2), free[half] - max_wait))
        free[half] += shifts_at_quay
    yard: list[int] = [dice.randint(0, quay - stretch) for stretch in length]
    sizes: Data = {"n": n, "quay": quay, "horizon": max(arrival) + max_wait, "max_wait": max_wait}
    vessels: Data = {"arrival": arrival, "stay": stay, "len": length, "yard": yard}
    return sizes | vessels | {"move_cost": 1, "wait_cost": numbers(dice, 2, 8, n)}


def binpack(dice: Random, n: int) -> Data:
    return {"n": n, "cap": 100, "size": numbers(dice, 20, 60, n)}


def facility(dice: Random, customers: int) -> Data:
    sites: int = customers // 3
    demand, capacity = numbers(dice, 5, 35, customers), numbers(dice, 120, 300, sites)
    fixed: list[int] = [dice.randint(100, 200) + room for room in capacity]
    ship: list[list[int]] = distances(points(dice, customers), points(dice, sites))
    enums: Data = {"Site": names("S", sites), "Cust": names("C", customers)}
    return enums | {"dem": demand, "cap": capacity, "fixed": fixed, "ship": ship}


def lotsize(dice: Random, items: int) -> Data:
    periods: int = 12
    demand = [[0 if dice.random() < 0.15 else dice.randint(20, 120) for _ in range(periods)] for _ in range(items)]
    # The first period has no stock to draw on, so every other item has no demand in it.
    for row in demand[1::2]:
        row[0] = 0
    setup_time: list[int] = numbers(dice, 10, 30, items)
    capacity: int = int((sum(map(sum, demand)) / periods + sum(setup_time) * 0.5) * 1.35)
    sizes: Data = {"Item": names("I", items), "T": periods, "cap": capacity}
    costs: Data = {"setupCost": numbers(dice, 200, 900, items), "hold": numbers(dice, 1, 3, items)}
    return sizes | costs | {"demand": demand, "setupTime": setup_time}


def nurse(dice: Random, n: int) -> Data:
    days: int = 14
    preference = [[[*numbers(dice, 1, 9, 3), dice.randint(0, 3)] for _ in range(days)] for _ in range(n)]
    return {"Nurse": names("N", n), "days": days, "need": [[n // 4, n // 4, n // 6]] * days, "pref": preference}


def pmedian(dice: Random, customers: int) -> Data:
    sites: int = customers // 2
    weight: list[int] = numbers(dice, 1, 9, customers)
    distance: list[list[int]] = distances(points(dice, customers), points(dice, sites))
    return {"Site": names("S", sites), "Cust": names("C", customers), "p": 5, "w": weight, "dist": distance}


def portfolio(dice: Random, assets: int) -> Data:
    scenarios: int = 30
    market: list[float] = [dice.gauss(0, 3) for _ in range(scenarios)]
    betas: list[float] = [dice.uniform(0.3, 1.5) for _ in range(assets)]
    returns = [[round(0.8 + beta * move + dice.gauss(0, 3), 2) for beta in betas] for move in market]
    return {"Asset": names("A", assets), "S": scenarios, "K": 8, "ret": returns, "minLot": 0.05, "maxLot": 0.25}


def rcpsp(dice: Random, n: int) -> Data:
    duration: list[int] = numbers(dice, 1, 8, n)
    use: list[list[int]] = [numbers(dice, 0, 7, n) for _ in range(3)]
    before: list[list[int]] = []
    for task in range(4, n + 1):
        before += [[earlier, task] for earlier in numbers(dice, max(1, task - 8), task - 1, dice.randint(1, 2))]
    return {"n": n, "dur": duration, "cap": [12, 12, 12], "use": use, "prec": before}


def seating(dice: Random, guests: int) -> Data:
    like: list[list[int]] = [[0] * guests for _ in range(guests)]
    for a in range(guests):
        for b in range(a + 1, guests):
            if dice.random() < 0.35:
                like[a][b] = like[b][a] = dice.randint(1, 9)
    feud: list[list[int]] = [dice.sample(range(1, guests + 1), 2) for _ in range(guests // 4)]
    return {"Guest": names("G", guests), "tables": math.ceil(guests / 4), "seats": 4, "like": like, "feud": feud}


def setups(dice: Random, jobs: int) -> Data:
    duration: list[int] = numbers(dice, 5, 30, jobs)
    setup = [[0 if first == second else dice.randint(2, 40) for second in range(jobs)] for first in range(jobs)]
    return {"Job": names("J", jobs), "dur": duration, "setup": setup}


def shifts(dice: Random, n: int) -> Data:
    # The need peaks at noon.
    wave: list[float] = [n * 0.42 * (0.55 + 0.45 * math.sin((hour - 6) * math.pi / 12)) for hour in range(24)]
    return {"n": n, "need": [max(0, round(level + dice.randint(-1, 1))) for level in wave]}


def sourcing(dice: Random, parts: int) -> Data:
    suppliers: int = 8
    pallets: list[int] = numbers(dice, 2, 20, parts)
    values: list[int] = [count * dice.randint(80, 160) for count in pallets]

    def share(low: int, high: int) -> int:
        return sum(pallets) * dice.randint(low, high) // 100

    return {
        "n": parts,
        "n_suppliers": suppliers,
        "pallets": pallets,
        "audit": 300.0,
        "quote": [[round(value * dice.uniform(0.88, 1.12), 2) for _ in range(suppliers)] for value in values],
        "capacity": [20 + share(35, 50) for _ in range(suppliers)],
        "threshold": [[share(10, 16), share(24, 32)] for _ in range(suppliers)],
        "rebate": [[dice.randint(3, 5) / 100, dice.randint(7, 10) / 100] for _ in range(suppliers)],
    }


def teams(dice: Random, n: int) -> Data:
    count: int = math.ceil(n / 4)
    liking: list[list[int]] = [[0] * n for _ in range(n)]
    for a in range(n):
        for b in range(a):
            liking[a][b] = liking[b][a] = dice.randint(-4, 9)
    # Nobody is both a programmer and a writer, and there are enough of each for every team.
    order: list[int] = dice.sample(range(1, n + 1), n)
    roles: Data = {"programmers": {"set": sorted(order[: count + 1])}, "writers": {"set": sorted(order[-count - 1 :])}}
    return {"n": n, "n_teams": count, "liking": liking} | roles


def vrptw(dice: Random, n: int) -> Data:
    places: list[Point] = [(50, 50), *points(dice, n)]
    early, demand = numbers(dice, 70, 400, n), numbers(dice, 5, 25, n)
    late: list[int] = [opening + dice.randint(60, 150) for opening in early]
    sizes: Data = {"n": n, "k": n // 3, "cap": 80, "service": 10}
    return sizes | {"dem": demand, "early": early, "late": late, "dist": distances(places, places)}


LABELS: tuple[str, str, str] = ("small", "medium", "large")
# Each problem's main dimension. The expert model of seating needs a multiple of four.
SIZES: dict[Callable[[Random, int], Data], tuple[int, int, int]] = {
    berth: (14, 20, 28),
    binpack: (28, 40, 56),
    facility: (32, 45, 63),
    lotsize: (7, 10, 14),
    nurse: (7, 10, 14),
    pmedian: (28, 40, 56),
    portfolio: (42, 60, 84),
    rcpsp: (14, 20, 28),
    seating: (12, 16, 24),
    setups: (10, 14, 20),
    shifts: (10, 14, 20),
    sourcing: (28, 40, 56),
    teams: (13, 18, 25),
    vrptw: (13, 18, 25),
}
# The models of these hold their data.
CP_PROBLEMS: list[str] = ["balance", "knight", "sack", "shop", "talks"]


def write_problem(folder: Path, name: str, instances: dict[str, Data]) -> Data:
    """Puts a problem's models and data under the folder, and returns its entry for a suite file."""
    (folder / name).mkdir(parents=True, exist_ok=True)
    models: dict[str, str] = {"model": f"{name}/expert.mzn", "plain": f"{name}/plain.mzn"}
    if not folder.samefile(HERE):
        for model in models.values():
            shutil.copyfile(HERE / model, folder / model)
    files: dict[str, Data] = {f"{name}/{label}.json": data for label, data in instances.items()}
    for file, data in files.items():
        (folder / file).write_text(json.dumps(data, separators=(",", ":")) + "\n")
    return {"name": name, **models, "data": list(files)}


def write_suite(file: Path, problems: list[Data]) -> None:
    file.write_text(json.dumps({"version": 1, "problems": problems}, indent=2) + "\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=11, help="11 gives the instances of the repository")
    parser.add_argument("folder", nargs="?", type=Path, default=HERE, help="another folder gets copies of the models")
    arguments = parser.parse_args()
    problems: list[Data] = []
    for generate, sizes in SIZES.items():
        instances = {label: generate(Random(arguments.seed), size) for label, size in zip(LABELS, sizes)}
        problems.append(write_problem(arguments.folder, generate.__name__, instances))
    write_suite(arguments.folder / "suite.json", problems)
    write_suite(arguments.folder / "cp.json", [write_problem(arguments.folder, name, {}) for name in CP_PROBLEMS])


if __name__ == "__main__":
    main()
