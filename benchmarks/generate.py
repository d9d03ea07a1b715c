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


def advertising(dice: Dice, products: int) -> Data:
    profit = [[0] + [10 * spots + dice.number(0, 36) for spots in range(1, 9)] for _ in range(products)]
    return {"products": products, "max_spots": 8, "profit": profit}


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


def queens(dice: Dice, n: int) -> Data:
    return {"n": n, "value": dice.array(0, 49, n, n)}


def tour(dice: Dice, n: int) -> Data:
    places: list[list[int]] = dice.array(0, 100, n, 2)
    distance = [[round(math.dist(here, there)) for there in places] for here in places]
    # The tour 1, 2, ..., n keeps every rule.
    before = dice.sample([[early, late] for early in range(2, n) for late in range(early + 1, n + 1)], n // 3)
    return {"n": n, "rules": len(before), "before": before, "distance": distance}


# Each problem's sizes in growing order. None stands for its reference instance, which is not generated.
SIZES: dict[Callable[[Dice, int], Data], list[int | None]] = {
    advertising: [None, 300, 1000, 3000],
    flows: [5, None, 8, 10],
    jobs: [9, None, 12, 13],
    latin: [5, 6, None, 8],
    plants: [6, 8, 10, None],
    queens: [8, 10, None, 14],
    tour: [9, 11, None, 15],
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
