"""Loads `export --to prism` in Storm, and compares Storm's values with abccheck's.

Usage: storm.py ABCCHECK
"""

import json
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import stormpy  # type: ignore[import-untyped]

HERE = Path(__file__).resolve().parent
MODELS = HERE.parent.parent / "models"
TOLERANCE = 1e-5


@dataclass(frozen=True)
class Case:
    model: Path
    measure: str
    reward: str
    """The measure's name in the export."""
    level: float
    """A value of the measure that is worth reaching."""
    is_structural: bool


CASES = [
    Case(HERE / "models/buffer.carma", "length", "length", 4, False),
    Case(HERE / "models/bikes_paper.carma", "Riding", "Riding", 2, False),
    Case(HERE / "models/bikes_paper.carma", "AverageBikes(0)", "AverageBikes_0", 0, False),
    Case(MODELS / "rumour/rumour.paloma", "Loud", "Loud", 4, False),
    Case(HERE / "models/households.paloma", "I", "I", 4, True),
    Case(MODELS / "client_server/client_server.pepa", "Think", "Think", 6, True),
    Case(MODELS / "client_server/client_server.pepa", "thinking", "thinking", 0.5, True),
    Case(HERE / "models/keywords.pepa", "F", "F", 2, True),
    Case(HERE / "models/keywords.pepa", "min", "min_", 1.5, True),
    Case(HERE / "models/mixed.pepa", "B", "B", 1, False),
]


def abccheck(*arguments: str | Path) -> str:
    return subprocess.run([sys.argv[1], *arguments], check=True, stdout=subprocess.PIPE, text=True).stdout


def storm_values(export: Path, case: Case, questions: list[str]) -> tuple[int, list[float]]:
    """The number of states, and the answers. The label "goal" is where the measure is at the case's level."""
    chain = stormpy.build_model(stormpy.parse_prism_program(export, prism_compatibility=True))
    chain.labeling.add_label("goal")
    for state, value in enumerate(chain.reward_models[case.reward].state_rewards):
        if value == case.level:
            chain.labeling.add_label_to_state("goal", state)
    results = (stormpy.model_checking(chain, stormpy.parse_property(question)) for question in questions)
    return chain.nr_states, [result.get_value(chain.initial_states[0]) for result in results]


def disagreements(case: Case, export: Path) -> list[str]:
    abccheck("export", case.model, "--to", "prism", "-o", export)
    goal = f"|{case.measure}| = {case.level}"
    # Storm's instantaneous rewards are left out: stormpy 2.0.0 has given `I=t` the value for 2t.
    pairs = {
        f"P=? [ F<=2 {goal} ]": 'P=? [ F<=2 "goal" ]',
        f"P=? [ F {goal} ]": 'P=? [ F "goal" ]',
        f"S=? [ {goal} ]": 'LRA=? [ "goal" ]',
        f"R{{{case.measure}}}=? [ C<=3 ]": f'R{{"{case.reward}"}}=? [ C<=3 ]',
        f"R{{{case.measure}}}=? [ S ]": f'R{{"{case.reward}"}}=? [ LRA ]',
    }
    formulas = [word for formula in pairs for word in ("--formula", formula)]
    ours = json.loads(abccheck("check", case.model, *formulas, "--engine", "numerical", "--format", "json"))
    states = json.loads(abccheck("explore", case.model, "--format", "json"))["states"]
    their_states, theirs = storm_values(export, case, list(pairs.values()))
    found = [] if states == their_states else [f"{states} states, but Storm has {their_states}"]
    if ("module chain" not in export.read_text()) != case.is_structural:
        found.append("the export is not of the expected kind")
    if not 0 < theirs[0] < 1:
        found.append("the goal is too easy or too hard to test anything")
    for formula, answer, value in zip(pairs, ours["properties"], theirs, strict=True):
        if not abs(answer["value"] - value) <= TOLERANCE * max(1, abs(value)):
            found.append(f"{formula} is {answer['value']}, but Storm has {value}")
    return found


def main() -> int:
    failures = 0
    with tempfile.TemporaryDirectory() as folder:
        for case in CASES:
            found = disagreements(case, Path(folder) / "export.prism")
            print(f"{'FAIL' if found else 'ok'} {case.model.name} {case.measure}", *found, sep="\n    ")
            failures += bool(found)
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main())
