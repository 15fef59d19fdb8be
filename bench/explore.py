#!/usr/bin/env python3
"""Measures exploring and checking AbC models, beside Spin and beside the state table alone.

It builds abccheck, and needs spin and gcc. Entrants take turns, and each one's shortest wall-clock time counts.
"""

import argparse
import json
import os
import re
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

BENCH = Path(__file__).resolve().parent
MODELS = BENCH.parent / "models"
RELEASE = BENCH.parent / "target/release"
# The fastest settings that still store every state exactly.
PAN_FLAGS = ["-O3", "-march=native", "-w", "-DSAFETY", "-DNOREDUCE", "-DNOFAIR", "-DNOBOUNDCHECK", "-DNOCOMP"]

Command = list[str | Path]


@dataclass(frozen=True)
class Sample:
    seconds: float
    peak_bytes: int
    output: str

    @property
    def report(self) -> Any:
        return json.loads(self.output)

    @property
    def nanoseconds_a_transition(self) -> float:
        return 1e9 * self.seconds / int(self.report["transitions"])


def sample(command: Command, folder: Path | None = None) -> Sample:
    start = time.perf_counter()
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as child:
        output = "".join(child.stdout or [])
        _, status, usage = os.wait4(child.pid, 0)
    if os.waitstatus_to_exitcode(status) not in (0, 1, 3):
        raise SystemExit(f"{command} failed")
    return Sample(time.perf_counter() - start, usage.ru_maxrss * 1024, output)


def best(entrants: dict[str, Command], rounds: int, folder: Path | None = None) -> dict[str, Sample]:
    turns = [{name: sample(command, folder) for name, command in entrants.items()} for _ in range(rounds)]
    return {name: min((turn[name] for turn in turns), key=lambda found: found.seconds) for name in entrants}


def abccheck(word: str, model: Path, size: int, threads: int, *more: str) -> Command:
    options = ["--const", f"n={size}", "--threads", str(threads), "--format", "json", "--quiet"]
    return [RELEASE / "abccheck", word, model, *options, *more]


def row(name: str, found: Sample, states: int, remark: str) -> None:
    print(f"  {name:22} {found.seconds:7.2f} s {found.peak_bytes / states:7.1f} B/state  {remark}", flush=True)


def versus_spin(name: str, size: int, rounds: int, is_large: bool) -> None:
    model = BENCH / f"{name}.abc"
    entrants: dict[str, Command] = {"Spin": ["./pan", "-w25", "-E", "-n"]}
    for threads in (1, 2):
        entrants[f"explore, {threads}"] = abccheck("explore", model, size, threads)
        entrants[f"AF FINAL, {threads}"] = abccheck("check", model, size, threads, "--formula", "AF FINAL")
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["spin", f"-DN={size}", "-a", BENCH / f"{name}.pml"], cwd=folder, check=True)
        subprocess.run(["gcc", *PAN_FLAGS, "-o", "pan", "pan.c"], cwd=folder, check=True)
        found = best(entrants, rounds, Path(folder))
    spin, counts = found["Spin"], found["explore, 1"].report
    states, transitions = counts["states"], counts["transitions"]
    if re.findall(r"(\d+) states, stored", spin.output) != [str(states)]:
        raise SystemExit(f"Spin does not find {states} states:\n{spin.output}")
    print(f"{name} {size}: {states:,} states, {transitions:,} transitions")
    row("Spin", spin, states, "")
    table: Command = [RELEASE / "examples/floor", str(states), str(transitions)]
    floor = min(float(sample(table).output) for _ in range(rounds))
    print(f"  {'the table alone':22} {floor:7.2f} s")
    for threads in (1, 2):
        explore, check = found[f"explore, {threads}"], found[f"AF FINAL, {threads}"]
        row(f"explore, {threads} thread(s)", explore, states, f"{spin.seconds / explore.seconds:.1f} x Spin's speed")
        row(f"AF FINAL, {threads} thread(s)", check, states, f"{check.seconds / explore.seconds:.2f} x explore's time")
    for threads in (1, 2) if is_large else ():
        larger = sample(abccheck("explore", model, size + (2 if name == "colouring_ring" else 1), threads))
        ratio = larger.nanoseconds_a_transition / found[f"explore, {threads}"].nanoseconds_a_transition
        remark = f"{larger.report['states']:,} states, {ratio:.2f} x the time a transition"
        row(f"next size, {threads} thread(s)", larger, larger.report["states"], remark)


def versus_ring(jobs: dict[str, Command], rounds: int) -> None:
    """Other kinds of work on two threads, with their transitions a second as a share of the ring's."""
    found = best({"ring": abccheck("explore", BENCH / "colouring_ring.abc", 14, 2), **jobs}, rounds)
    for name in jobs:
        job, report = found[name], found[name].report
        share = found["ring"].nanoseconds_a_transition / job.nanoseconds_a_transition
        verdicts = ", ".join(f"{answer['name']} {answer['verdict']}" for answer in report["properties"])
        print(
            f"{name}: {report['inputs']:,} inputs, {report['states']:,} states, {report['transitions']:,} transitions"
        )
        print(
            f"  {job.seconds:.2f} s, {job.peak_bytes >> 20} MiB, {share:.3f} of the ring's rate  {verdicts}", flush=True
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--large", action="store_true", help="also the next sizes, and graphs of 6 and 7 vertices")
    options = parser.parse_args()
    subprocess.run(["cargo", "build", "--release", "--bins", "--example", "floor"], cwd=BENCH, check=True)
    versus_spin("colouring_ring", 14, options.rounds, options.large)
    versus_spin("marriage_rivals", 9, options.rounds, options.large)
    colouring = MODELS / "colouring/repaired.abc"
    tables = {
        "classical marriage": abccheck("check", MODELS / "marriage/classical.abc", 3, 2, "--count-failures"),
        "top-down marriage": abccheck("check", MODELS / "marriage/top_down.abc", 2, 2, "--count-failures"),
        "bottom-up marriage": abccheck("check", MODELS / "marriage/bottom_up.abc", 2, 2, "--count-failures"),
        "graphs of 5": abccheck("check", colouring, 5, 2),
        "counter": abccheck("explore", BENCH / "counter.abc", 1_000_000, 2),
    }
    versus_ring(tables, options.rounds)
    if options.large:
        sampled = abccheck("check", colouring, 7, 2, "--sample", "20000", "--seed", "1")
        versus_ring({"graphs of 6": abccheck("check", colouring, 6, 2), "a sample of 7": sampled}, 1)


if __name__ == "__main__":
    main()
