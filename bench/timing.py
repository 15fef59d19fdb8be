"""Times abccheck and a peer in processor seconds, taking turns so that both meet the same load."""

import json
import resource
import subprocess
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

Answer = TypeVar("Answer")


def processor_time() -> float:
    """Of this process and its finished children."""
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def report(binary: str, *arguments: str | Path) -> Any:
    command = [binary, *arguments, "--threads", "1", "--format", "json"]
    return json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)


def race(entrants: dict[str, Callable[[], Answer]], rounds: int = 5) -> dict[str, Answer]:
    """Prints each entrant's best time and its ratio to the last one's, and gives their answers."""
    times: dict[str, list[float]] = {name: [] for name in entrants}
    answers = {}
    for _ in range(rounds):
        for name, work in entrants.items():
            start = processor_time()
            answers[name] = work()
            times[name].append(processor_time() - start)
    peer = min([*times.values()][-1])
    for name, taken in times.items():
        print(f"{name:10} {min(taken):7.3f} s  {min(taken) / peer:5.2f}x  answer {answers[name]}")
    return answers
