"""A measure's long-run mean, by `abccheck steady` and by Storm on the exported model.

Both build the chain and solve it.

Usage: versus_storm.py ABCCHECK [MODEL MEASURE]
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import stormpy  # type: ignore[import-untyped]
from stormpy.developer import LogLevel, set_log_level  # type: ignore[import-untyped]
from timing import race, report


def theirs(export: Path, measure: str) -> float:
    program = stormpy.parse_prism_program(export, prism_compatibility=True)
    [question] = stormpy.parse_properties(f'R{{"{measure}"}}=? [ LRA ]', program)
    chain = stormpy.build_model(program, question)
    # Storm's own defaults, which give no bound on the error. The sound methods that stormpy prefers are far slower.
    result = stormpy.model_checking(chain, question, environment=stormpy.Environment())
    return float(result.get_value(chain.initial_states[0]))


def main() -> int:
    set_log_level(LogLevel.ERR)
    binary = sys.argv[1]
    model, measure = sys.argv[2:] or (str(Path(__file__).with_name("web_shop.pepa")), "Wait")
    with tempfile.TemporaryDirectory() as folder:
        export = Path(folder) / "export.prism"
        subprocess.run([binary, "export", model, "--to", "prism", "-o", export], check=True)
        entrants = {
            "abccheck": lambda: float(report(binary, "steady", model)["measures"][measure]),
            "Storm": lambda: theirs(export, measure),
        }
        answers = race(entrants, rounds=3)
    return int(abs(answers["abccheck"] - answers["Storm"]) > 1e-3 * abs(answers["Storm"]))


if __name__ == "__main__":
    sys.exit(main())
