"""Runs an exported UMC model as UMC would, to compare its states with abccheck's. This is not UMC itself.

A value is an integer, a tuple, or a string for a token or a truth value. As in UMC, no operation fails, 0 equals
`false`, and whatever is not an integer is less than every integer.
"""

import itertools
import operator
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from umc_reader import Class, Reader

CODES: dict[Any, int] = {}
OPERATORS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "mod": operator.mod, "/": lambda a, b: int(a / b)}


def code(value):
    return value if isinstance(value, int) else CODES.setdefault(value, -1_000_000_001 - len(CODES))


def same(a, b):
    return a == b or (a, b) in ((0, "false"), ("false", 0))


def items(value):
    return value if isinstance(value, tuple) else ()


def element(value, index):
    return value[index] if 0 <= index < len(items(value)) else 0


def calculate(a, sign, b):
    if isinstance(a, int) and isinstance(b, int):
        return 0 if b == 0 and sign in ("/", "mod") else OPERATORS[sign](a, b)
    if sign == "+" and 0 in (a, b):
        return b if a == 0 else a
    return a + b if sign == "+" and isinstance(a, tuple) and isinstance(b, tuple) else 0


def assign(whole, indices, value):
    if not indices:
        return value
    parts = [*items(whole), *[0] * (indices[0] + 1 - len(items(whole)))]
    parts[indices[0]] = assign(parts[indices[0]], indices[1:], value)
    return tuple(parts)


def shown(value):
    return f"[{','.join(map(shown, value))}]" if isinstance(value, tuple) else str(value)


@dataclass
class Move:
    source: str
    target: str
    trigger: str
    guard: Any
    act: Any


def compiled(written: Class) -> tuple[dict[str, Any], list[Move]]:
    moves = []
    for it in written.transitions:
        parameters, scope = "".join(f", l_{name}" for name in it.parameters), dict(globals())
        exec("\n".join([f"def act(own, sent{parameters}):", *it.body]), scope)
        guard = eval(f"lambda own{parameters}: {it.guard}", scope)
        moves.append(Move(it.source, it.target, it.trigger, guard, scope["act"]))
    return {name: eval(value) for name, value in written.variables.items()}, moves


class Machine:
    """A state is the values of the system's variables and its queue, in which order does not matter."""

    def __init__(self, text: str) -> None:
        self.read = Reader(text)
        self.variables, (self.start, *self.moves) = compiled(self.read.classes["System"])
        self.events, self.observations = {}, []
        for rule in self.read.rules:
            if found := re.fullmatch(r"Action (\w+)\((.*)\) -> (\w+)(\(\2\))?", rule):
                self.events[found[1], found[2].count("$")] = found[3]
            else:
                found = re.fullmatch(r"State OO\.(\w+)\[(\d+)\] = (\$v|1) -> (.*)", rule)
                assert found, rule
                self.observations.append((found[1], int(found[2]), found[3], found[4].replace(" ", "")))

    def inputs(self) -> Iterator[tuple[Any, ...]]:
        """The arguments with which the driver can start the system."""
        if "Generator" not in self.read.classes:
            yield ()
            return
        variables, moves = compiled(self.read.classes["Generator"])
        waiting = [(moves[0].source, variables)]
        for place, values in waiting:
            for move in (move for move in moves if move.source == place):
                own, sent = dict(values), []
                move.act(own, sent)
                waiting.append((move.target, own))
                yield from (arguments for _, _, arguments in sent)

    def fire(self, own, queue, moves, arguments):
        own, sent = dict(own), []
        for move in moves:
            move.act(own, sent, *arguments)
        events = [(self.events[name, len(terms)], terms) for to, name, terms in sent if to == "OUT"]
        queue = [*queue, *((name, terms) for to, name, terms in sent if to == "self")]
        labels = sorted(f"{name}({','.join(map(shown, terms))})" for name, terms in events)
        return tuple(labels), (tuple(own.values()), tuple(sorted(queue, key=repr)))

    def initial(self, arguments):
        state = self.fire(self.variables, [], [self.start], arguments)[1]
        # With no driver, a formula is asked of the state before this step.
        assert arguments or self.labels((self.variables.values(), ())) == self.labels(state)
        return state

    def steps(self, state):
        own = dict(zip(self.variables, state[0], strict=True))
        for position, (signal, arguments) in enumerate(state[1]):
            regions: dict[str, list[Move]] = {}
            for move in self.moves:
                if move.trigger == signal and move.guard(own, *arguments):
                    regions.setdefault(move.source, []).append(move)
            assert regions or signal == "allowsend", "a signal that is not deferred would be lost"
            for moves in itertools.product(*regions.values()) if regions else []:
                queue = state[1][:position] + state[1][position + 1 :]
                step = self.fire(own, queue, moves, arguments)
                assert step == self.fire(own, queue, moves[::-1], arguments), "the order of the regions matters"
                yield step

    def settled(self, state):
        """Past the silent steps that only match a message, or that deliver it to nobody."""
        while any(signal != "allowsend" for signal, _ in state[1]):
            [(labels, after), *others] = self.steps(state)
            if labels or others:
                break
            state = after
        return state

    def labels(self, state):
        own = dict(zip(self.variables, state[0], strict=True))
        values = [(element(own[name], index), wanted, label) for name, index, wanted, label in self.observations]
        return sorted(label.replace("$v", shown(value)) for value, wanted, label in values if wanted != "1" or value)

    def graph(self, arguments):
        """For each state, its labels and its steps. The first is the initial one."""
        states = [self.initial(arguments)]
        numbers, graph = {states[0]: 0}, []
        for state in states:
            steps = [(labels, self.settled(after)) for labels, after in self.steps(state)]
            for _, after in steps:
                if numbers.setdefault(after, len(states)) == len(states):
                    states.append(after)
            graph.append((self.labels(state), [(labels, numbers[after]) for labels, after in steps]))
        return graph
