"""The UMC export, run by a small interpreter, is bisimilar to the model with split steps."""

import json
import random
import re
from pathlib import Path

import pytest
from product import EXPORTED, HOSTILE, MODELS, OWN, abccheck, results
from umc_machine import Machine


def own_graph(model, *options):
    space = json.loads(abccheck("export", model, "--to", "json", "--split-steps", *options))
    graph = [(sorted(state["labels"]), []) for state in space["states"]]
    for step in space["transitions"]:
        graph[step["source"]][1].append((tuple(sorted(step["events"])), step["target"]))
    return graph


def are_bisimilar(first, second):
    shifted = [(labels, [(events, target + len(first)) for events, target in steps]) for labels, steps in second]
    graph, classes, count = first + shifted, [0] * (len(first) + len(second)), 0
    while len(set(classes)) > count:
        count, numbers = len(set(classes)), {}
        signatures = [
            (old, tuple(labels), frozenset((events, classes[target]) for events, target in steps))
            for old, (labels, steps) in zip(classes, graph, strict=True)
        ]
        classes = [numbers.setdefault(signature, len(numbers)) for signature in signatures]
    return classes[0] == classes[len(first)]


def exported(model, *options):
    return abccheck("export", model, "--to", "umc", *options)


def agrees(text, arguments, model, *options):
    graph = Machine(text).graph(arguments)
    for token, name in re.findall(r"(?m)^-- (\w+) stands for '(.*)'$", text):

        def restored(labels, token=token, name=name):
            return sorted(re.sub(rf"\b{token}\b", lambda _: name, label) for label in labels)

        graph = [(restored(labels), [(tuple(restored(on)), to) for on, to in steps]) for labels, steps in graph]
    return are_bisimilar(graph, own_graph(model, *options))


@pytest.mark.parametrize(
    "model",
    [MODELS / "first.abc", EXPORTED / "suitors.abc", HOSTILE, *sorted(OWN.glob("umc_*.abc"))],
    ids=lambda model: model.name,
)
def test_a_model_with_one_input(model):
    assert agrees(exported(model), (), model)


def spelt(value):
    if isinstance(value, tuple):
        return f"[{','.join(map(spelt, value))}]"
    return f"'{value}'" if isinstance(value, str) else str(value)


@pytest.mark.parametrize(
    ("model", "options"),
    [
        (EXPORTED / "lottery.abc", []),
        (MODELS / "colouring/original.abc", ["--const", "n=3"]),
        (MODELS / "colouring/repaired.abc", ["--const", "n=3"]),
        (MODELS / "protocols/election.abc", ["--const", "n=3"]),
        (MODELS / "marriage/bottom_up.abc", ["--const", "n=1"]),
    ],
    ids=lambda it: getattr(it, "name", ""),
)
def test_the_driver_offers_every_input_and_a_pinned_one_needs_none(model, options):
    text = exported(model, *options)
    inputs = list(Machine(text).inputs())
    assert len(set(inputs)) == len(inputs) == results("explore", model, *options)["inputs"]
    names = re.findall(r"(?m)^-- (.*)$", text.split("Class Generator")[1])
    for arguments in random.Random(1).sample(inputs, 3):
        pins = [f"--input={name}={spelt(value)}" for name, value in zip(names, arguments[0], strict=True)]
        assert agrees(text, arguments, model, *options, *pins)
    assert agrees(exported(model, *options, *pins), (), model, *options, *pins)


def test_a_wrong_translation_is_noticed():
    model = EXPORTED / "suitors.abc"
    text = exported(model)
    assert not agrees(text.replace("pc[2][1] := 2;", "pc[2][1] := 4;"), (), model)


def random_process(draw, depth, calls):
    """Every process may read the variable `v`, and the attributes stay small."""
    number = draw.choice(["0", "1", "this.a", "$v", "(this.a - 2) mod 3", "max(this.a, $v)", "|this.s| mod 3"])
    test = draw.choice([f"this.a /= {number}", f"{number} notin this.s", "exists e in this.s: e > $v", "tt"])
    update = draw.choice(["", "", f"[a := {number}]", f"[s := s ++ [{number}]]", "[s := s -- [a], a := 2 - a]"])
    partner = draw.choice(["tt", "tt", f"a = {number}", f"{number} in s", f"not (a < {number})", "this.a notin s"])
    shape = draw.choice("!!!!???<+|") if depth else "."
    if shape == ".":
        return draw.choice([f"{name}({draw.choice(['$v', '0', '2 - $v'])})" for name in calls] or ["nil"])
    # Recursion is always under an action, and never under a fork.
    first = random_process(draw, depth - 1, calls if shape in "!?" else [])
    if shape == "!":
        return f"({number})@({draw.choice([partner, partner, 'false'])}).{update}({first})"
    if shape == "?":
        return f"({partner.replace('$v', 'v')})(v).{update.replace('$v', 'v')}({first})"
    second = random_process(draw, depth - 1, [])
    return f"<({test}) or ff>({first})" if shape == "<" else f"({first}) {shape} ({second})"


@pytest.mark.parametrize("seed", range(40))
def test_random_models(seed, scratch):
    draw = random.Random(seed)
    text = "label full = exists c in T: c.a in c.s;\nwatch size(c in T) = |c.s|;\n"
    for kind, interface in [("T", ""), ("U", draw.choice(["", "interface: a"]))]:
        bodies = [" + ".join(f"({random_process(draw, 2, ['P', 'Q'])})" for _ in range(2)) for _ in "PQ"]
        bodies = [body.replace("$v", "v") for body in bodies]
        start = draw.choice(["P(1)", "P(0) | P(1)", "R", "Q(2)"] if kind == "T" else ["P(1)", "Q(0)"])
        text += f"""component {kind} attributes: a, s observables: a {interface} behaviour: let {{
            P(v) := {bodies[0]}
            Q(v) := {bodies[1]}
            R := Q(1) |^1 R }} init {start} end\n"""
    Path("m.abc").write_text(text + "A : T(a -> 0, s -> [1])\nB : U(a -> 1, s -> [])\n")
    assert agrees(exported("m.abc"), (), "m.abc")
