"""The binary under test, which `$ABCCHECK` names, and the models that several tests use."""

import json
import os
import subprocess
from pathlib import Path
from typing import Any

PROJECT = Path(__file__).resolve().parents[2]
ABCCHECK = str(PROJECT / os.environ.get("ABCCHECK", "target/release/abccheck"))
MODELS = PROJECT / "models"
OWN = PROJECT / "tests/outside/models"
EXPORTED = PROJECT / "tests/cli/export"

HOSTILE = EXPORTED / "hostile.abc"
ATTACK = '</script><img src=x onerror=alert(1)> &amp; "]; \\N %% #35;'
"""The atom that the hostile model sends and keeps."""


def abccheck(*arguments: str | Path, code: int = 0) -> str:
    said = subprocess.run([ABCCHECK, *arguments], check=False, capture_output=True, text=True, timeout=300)
    assert said.returncode == code, said.stderr
    return said.stdout


def results(*arguments: str | Path, code: int = 0) -> Any:
    return json.loads(abccheck(*arguments, "--format", "json", code=code))
