"""Storm loads `export --to prism`, and its values are abccheck's."""

from dataclasses import dataclass
from pathlib import Path

import pytest
import stormpy
from product import MODELS, OWN, abccheck, results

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
    Case(OWN / "buffer.carma", "length", "length", 4, False),
    Case(OWN / "bikes_paper.carma", "Riding", "Riding", 2, False),
    Case(OWN / "bikes_paper.carma", "AverageBikes(0)", "AverageBikes_0", 0, False),
    Case(MODELS / "rumour/rumour.paloma", "Loud", "Loud", 4, False),
    Case(OWN / "households.paloma", "I", "I", 4, True),
    Case(OWN / "lamps.carma", "Dark", "Dark", 0, True),
    Case(MODELS / "client_server/client_server.pepa", "Think", "Think", 6, True),
    Case(MODELS / "client_server/client_server.pepa", "thinking", "thinking", 0.5, True),
    Case(OWN / "keywords.pepa", "F", "F", 2, True),
    Case(OWN / "keywords.pepa", "max", "max_", 1.5, True),
    Case(OWN / "mixed.pepa", "B", "B", 1, False),
]


def storm_values(export: Path, case: Case, questions: list[str]) -> tuple[list[int], list[float]]:
    """The numbers of states and final states, and the answers. "goal" is where the measure is at its level."""
    chain = stormpy.build_model(stormpy.parse_prism_program(export, prism_compatibility=True))
    chain.labeling.add_label("goal")
    for state, value in enumerate(chain.reward_models[case.reward].state_rewards):
        if value == case.level:
            chain.labeling.add_label_to_state("goal", state)
    results = (stormpy.model_checking(chain, stormpy.parse_property(question)) for question in questions)
    finals = len(list(chain.labeling.get_states("final")))
    return [chain.nr_states, finals], [result.get_value(chain.initial_states[0]) for result in results]


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case.model.name}-{case.measure}")
def test_storm_agrees(case: Case, tmp_path: Path) -> None:
    export = tmp_path / "export.prism"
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
    ours = results("check", case.model, *formulas, "--engine", "numerical")
    states, theirs = storm_values(export, case, list(pairs.values()))
    explored = results("explore", case.model)
    assert states == [explored["states"], explored["final_states"]]
    assert ("module chain" not in export.read_text()) == case.is_structural
    assert 0 < theirs[0] < 1, "the goal is too easy or too hard to test anything"
    assert [answer["value"] for answer in ours["properties"]] == pytest.approx(theirs, rel=TOLERANCE, abs=TOLERANCE)
