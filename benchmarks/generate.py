#!/usr/bin/env python3
"""Writes the suite's generated instances and its suite file. Every instance has a solution by construction."""

import argparse
import json
import math
import random
from collections.abc import Callable
from pathlib import Path
from typing import Any

Data = dict[str, Any]


class Dice:
    """Draws only through `random()`, the one method whose sequence Python keeps from release to release."""

    def __init__(self, seed: str) -> None:
        self.random: Callable[[], float] = random.Random(seed).random

    def number(self, low: int, high: int) -> int:
        return low + int(self.random() * (high - low + 1))

    def array(self, low: int, high: int, length: int, *rest: int) -> list[Any]:
        return [self.array(low, high, *rest) if rest else self.number(low, high) for _ in range(length)]

    def sample(self, items: list[Any], count: int) -> list[Any]:
        return sorted(sorted(items, key=lambda _: self.random())[:count])


def distances(places: list[list[int]]) -> list[list[int]]:
    return [[round(math.dist(here, there)) for there in places] for here in places]


def advertising(dice: Dice, products: int) -> Data:
    profit = [[0] + [10 * spots + dice.number(0, 36) for spots in range(1, 9)] for _ in range(products)]
    return {"products": products, "max_spots": 8, "profit": profit}


def colours(dice: Dice, exams: int) -> Data:
    pairs = [[first, second] for first in range(1, exams) for second in range(first + 1, exams + 1)]
    clash = dice.sample(pairs, len(pairs) // 2)
    # There are more days than it takes to give each exam, in turn, its first free day.
    day: dict[int, int] = {}
    for exam in range(1, exams + 1):
        day[exam] = min(set(range(1, exams + 1)) - {day[first] for first, second in clash if second == exam})
    return {"exams": exams, "days": max(day.values()) + 2, "clashes": len(clash), "clash": clash}


def flows(dice: Dice, side: int) -> Data:
    data: Data = {"sources": side, "sinks": side, "points": 7}
    for charge in ("freight", "duty"):
        data[f"{charge}_at"], data[f"{charge}_of"] = [], []
        for _ in range(side * side):
            knots: list[float] = [0.0, *map(float, dice.sample(list(range(1, 60)), 5)), 60.0]
            values: list[float] = [0.0]
            for left, right in zip(knots, knots[1:]):
                values.append(round(values[-1] + (right - left) * dice.number(10, 250) / 10, 1))
            data[f"{charge}_at"].append(knots)
            data[f"{charge}_of"].append(values)
    # An equal share from each source meets every demand.
    demand: list[int] = dice.array(30, 90, side)
    return data | {"demand": demand, "supply": [math.ceil(1.1 * sum(demand) / side)] * side}


def jobs(dice: Dice, count: int) -> Data:
    capacity, unload = 6, 2
    duration, need = dice.array(2, 8, count), dice.array(1, 4, count)
    weight, release = dice.array(1, 9, count), dice.array(0, count, count)
    # The horizon holds the schedule that puts each job, in order of release, at its first possible time.
    used: list[int] = [0] * (count * 12)
    ends: list[int] = []
    for job in sorted(range(count), key=release.__getitem__):
        start, end = release[job], release[job] + duration[job]
        while max(used[start:end]) + need[job] > capacity or any(abs(end - other) < unload for other in ends):
            start, end = start + 1, end + 1
        used[start:end] = [amount + need[job] for amount in used[start:end]]
        ends.append(end)
    sizes: Data = {"jobs": count, "horizon": max(4 * count + 1, *ends), "capacity": capacity, "unload": unload}
    return sizes | {"duration": duration, "need": need, "weight": weight, "release": release}


def latin(dice: Dice, n: int) -> Data:
    return {"n": n, "price": dice.array(1, 30, n, n, n)}


def placement(dice: Dice, n: int) -> Data:
    traffic = [[dice.number(1, 9) if a < b and dice.number(0, 1) else 0 for b in range(n)] for a in range(n)]
    return {"n": n, "traffic": traffic, "distance": distances(dice.array(0, 30, n, 2))}


def plants(dice: Dice, count: int) -> Data:
    configs, products = 5, 4
    while True:
        rate, hours = dice.array(1, 9, count, configs, products), dice.array(40, 200, count, configs)
        demand: list[int] = [count * share for share in dice.array(6, 11, products)]
        # Each plant in turn makes as much as it can of the product that is furthest from its demand.
        left: list[float] = list(demand)
        for plant in range(count):
            product: int = left.index(max(left))
            left[product] -= max(hours[plant][k] / rate[plant][k][product] for k in range(configs))
        if max(left) <= 0:
            break
    setup, unit = dice.array(20, 200, count, configs), dice.array(1, 12, count, configs, products)
    sizes: Data = {"plants": count, "configs": configs, "products": products}
    return sizes | {"rate": rate, "hours": hours, "setup": setup, "unit": unit, "demand": demand}


def prizes(dice: Dice, n: int) -> Data:
    return {"n": n, "distance": distances(dice.array(0, 100, n, 2)), "prize": dice.array(5, 40, n)}


def queens(dice: Dice, n: int) -> Data:
    return {"n": n, "value": dice.array(0, 49, n, n)}


def routes(dice: Dice, customers: int) -> Data:
    capacity, demand = 24, dice.array(3, 12, customers)
    # There are as many vans as it takes to put each load, the largest first, into the first one with room.
    loads: list[int] = []
    for amount in sorted(demand, reverse=True):
        if all(load + amount > capacity for load in loads):
            loads.append(0)
        loads[next(van for van, load in enumerate(loads) if load + amount <= capacity)] += amount
    places: list[list[int]] = dice.array(0, 100, customers, 2) + dice.array(0, 100, 1, 2) * len(loads)
    return {"customers": customers, "vans": len(loads), "capacity": capacity, "demand": demand, "distance": distances(places)}


def shops(dice: Dice, count: int) -> Data:
    takes, release = dice.array(2, 9, count, 3), dice.array(0, count // 2, count)
    # The horizon holds the schedule that gives each job, in turn, the machine on which it ends first.
    free: list[int] = [0, 0, 0]
    for job in range(count):
        end, machine = min((max(free[m], release[job]) + takes[job][m], m) for m in range(3))
        free[machine] = end
    sizes: Data = {"jobs": count, "machines": 3, "horizon": max(3 * count, *free)}
    return sizes | {"takes": takes, "release": release, "weight": dice.array(1, 9, count)}


def tour(dice: Dice, n: int) -> Data:
    distance = distances(dice.array(0, 100, n, 2))
    # The tour 1, 2, ..., n keeps every rule.
    before = dice.sample([[early, late] for early in range(2, n) for late in range(early + 1, n + 1)], n // 3)
    return {"n": n, "rules": len(before), "before": before, "distance": distance}


def units(dice: Dice, count: int) -> Data:
    hours, most = 16, dice.array(50, 200, count)
    least = [top * dice.number(25, 40) // 100 for top in most]
    # All units together can meet each hour's demand.
    demand = [sum(most) * dice.number(40, 90) // 100 for _ in range(hours)]
    costs: Data = {"idling": dice.array(100, 600, count), "rate": dice.array(10, 30, count), "ignition": dice.array(200, 1500, count)}
    return {"units": count, "hours": hours, "least": least, "most": most} | costs | {"stays": dice.array(2, 4, count), "demand": demand}


# Each problem's sizes in growing order. None stands for its reference instance, which is not generated.
SIZES: dict[Callable[[Dice, int], Data], list[int | None]] = {
    advertising: [None, 300, 1000, 3000],
    colours: [24, None, 34],
    flows: [5, None, 8, 10],
    jobs: [9, None, 12, 13],
    latin: [5, 6, None, 8],
    placement: [8, None, 10],
    plants: [6, 8, 10, None],
    prizes: [14, None, 22],
    queens: [8, 10, None, 14],
    routes: [8, None, 12],
    shops: [8, None, 20],
    tour: [9, 11, None, 15],
    units: [6, None, 12],
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1, help="1 gives the instances of the repository")
    parser.add_argument("folder", nargs="?", type=Path, default=Path(__file__).parent / "suite")
    arguments = parser.parse_args()
    problems: list[Data] = []
    for generate, sizes in SIZES.items():
        name: str = generate.__name__
        (arguments.folder / name).mkdir(parents=True, exist_ok=True)
        files: list[str] = [f"{name}/size-{size}.json" if size else f"{name}/reference.json" for size in sizes]
        for size, file in zip(sizes, files):
            if size:
                data: Data = generate(Dice(f"{name} {size} {arguments.seed}"), size)
                (arguments.folder / file).write_text(json.dumps(data) + "\n")
        problems.append({"name": name, "model": f"{name}/model.mzn", "plain": f"{name}/plain.mzn", "data": files})
    (arguments.folder / "suite.json").write_text(json.dumps({"version": 1, "problems": problems}, indent=2) + "\n")


if __name__ == "__main__":
    main()
