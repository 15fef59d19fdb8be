"""One run of an SIR epidemic, in abccheck and in rebop. The answer is how many have recovered at the end.

Usage: versus_rebop.py ABCCHECK [POPULATION]
"""

import sys
from pathlib import Path

import rebop
from timing import race, report

MODEL = Path(__file__).with_name("sir.paloma")
END = 2000


def ours(population: int) -> float:
    options = f"--const n={population} --time {END} --runs 1 --samples 100 --seed 1 --measure R"
    return float(report(sys.argv[1], "simulate", MODEL, *options.split())["rows"][-1]["mean"])


def theirs(population: int) -> float:
    network = rebop.Gillespie()
    network.add_reaction(0.1 / population, ["S", "I"], ["I", "I"])
    network.add_reaction(0.01, ["I"], ["R"])
    return float(network.run({"S": population - 10, "I": 10}, tmax=END, nb_steps=100, rng=1)["R"][-1])


def main() -> int:
    population = int(sys.argv[2]) if len(sys.argv) > 2 else 10_000_000
    answers = race({"abccheck": lambda: ours(population), "rebop": lambda: theirs(population)})
    return int(abs(answers["abccheck"] - answers["rebop"]) > 0.001 * population)


if __name__ == "__main__":
    sys.exit(main())
