#!/usr/bin/env python3
"""Loads and simulates a generated model in each language, and one ten times its size. It needs a release build."""

import tempfile
from collections.abc import Callable
from pathlib import Path

from explore import RELEASE, Command, best

SIZES = (1000, 10000)


def each(size: int, line: Callable[[int, int], str]) -> str:
    """A line for each position in a ring, given the next position too."""
    return "".join(line(at, (at + 1) % size) + "\n" for at in range(size))


def abc(size: int) -> str:
    behaviour = "let { P := ('ping')@(id = this.next).P + (x = 'ping')(x).[odd := not odd]P } init P"
    kinds = each(size, lambda at, _: f"component K{at} attributes: id, next, odd behaviour: {behaviour} end")
    return kinds + each(size, lambda at, to: f"C{at} : K{at}(id -> {at}, next -> {to}, odd -> false)")


def carma(size: int) -> str:
    states = each(size, lambda at, to: f"S{at} = go{at}*<>.S{to};")
    system = f"system Ring {{ collective {{ new C()<{size}>; }} environment {{ }} }}"
    component = f"component C() {{ store {{ }} behaviour {{ {states} }} init {{ S0 }} }}"
    return f"{component} measure first = #{{ C[S0] | true }}; {system}"


def paloma(size: int) -> str:
    states = each(size, lambda at, to: f"S({at}) := !(go, 1)@IR{{local}}.S({to}) + ?(go, 0.001).S({to});")
    return f"{states}#agents S(0)[{size}]"


def pepa(size: int) -> str:
    return each(size, lambda at, to: f"S{at} = (go{at}, 1).S{to};") + f"S0[{size}]"


def main() -> None:
    timed = ["--time", "10", "--samples", "1", "--runs", "1"]
    for model, options in [(abc, ["--steps", "100"]), (carma, timed), (paloma, timed), (pepa, timed)]:
        with tempfile.TemporaryDirectory() as folder:
            entrants: dict[str, Command] = {}
            for size in SIZES:
                file = Path(folder, f"ring{size}.{model.__name__}")
                file.write_text(model(size))
                entrants[str(size)] = [RELEASE / "abccheck", "simulate", file, *options, "--seed", "1", "--quiet"]
            small, large = best(entrants, 3).values()
        times = f"{small.seconds:.3f} s, {large.seconds:.3f} s ({large.seconds / small.seconds:.1f} x)"
        print(f"{model.__name__:7} {times}  {small.peak_bytes >> 20} MiB, {large.peak_bytes >> 20} MiB")


if __name__ == "__main__":
    main()
