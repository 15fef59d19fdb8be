"""The cost of one event of a CARMA model, in a large collective beside a small one.

Usage: carma.py ABCCHECK

Fails if an event among 5,000 nodes costs more than 3 times one among 50.
"""

import sys
from collections.abc import Callable
from pathlib import Path

from timing import processor_time, report

EVENTS = 5_000_000
ROUNDS = 3


def cost(model: str, constant: str, time: float) -> float:
    """Processor seconds for each event of one run, loading included."""
    options = f"--const {constant} --time {time} --runs 1 --samples 100 --seed 1"
    start = processor_time()
    events = int(report(sys.argv[1], "simulate", Path(__file__).with_name(model), *options.split())["events"])
    return (processor_time() - start) / events


def compare(model: str, size: str, sizes: tuple[int, ...], total_rate: Callable[[int], float]) -> float:
    """Prints the best of several rounds for each size, and gives the ratio of the last size's cost to the first's."""
    rounds = [[cost(model, f"{size}={n}", EVENTS / total_rate(n)) for n in sizes] for _ in range(ROUNDS)]
    best: list[float] = [min(costs) for costs in zip(*rounds, strict=True)]
    for n, seconds in zip(sizes, best, strict=True):
        print(f"{model:18} {size}={n:<5} {1e-6 / seconds:6.2f} million events a second  {seconds / best[0]:5.2f}x")
    return float(best[-1] / best[0])


def main() -> int:
    ring = compare("token_ring.carma", "n", (50, 500, 5000), lambda nodes: nodes / 2)
    compare("bike_city.carma", "zones", (5, 50, 500), lambda zones: 4.5 * zones)
    return int(ring > 3)


if __name__ == "__main__":
    sys.exit(main())
