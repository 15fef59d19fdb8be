"""Graphviz reads the dot exports, and draws the model's text as text."""

import json
import subprocess
from xml.etree import ElementTree

import pytest
from product import ATTACK, EXPORTED, HOSTILE, MODELS, OWN, abccheck, results

ALL = sorted(path for kind in ("abc", "carma", "paloma", "pepa") for path in MODELS.rglob(f"*.{kind}"))


def drawn(dot, kind):
    said = subprocess.run(["dot", f"-T{kind}"], input=dot, check=True, capture_output=True, text=True, timeout=120)
    assert said.stderr == ""
    return said.stdout


def counted(dot):
    """The nodes and edges, as Graphviz counts them without a layout."""
    said = subprocess.run(["gc", "-n", "-e"], input=dot, check=True, capture_output=True, text=True, timeout=120)
    assert said.stderr == ""
    return [int(word) for word in said.stdout.split()[:2]]


@pytest.mark.parametrize(
    "model",
    [EXPORTED / "suitors.abc", OWN / "buffer.carma", OWN / "households.paloma", OWN / "keywords.pepa"],
    ids=lambda model: model.name,
)
def test_a_state_space_has_the_explorers_counts(model):
    explored = results("explore", model)
    assert counted(abccheck("export", model, "--to", "dot")) == [explored["states"], explored["transitions"]]


def test_a_large_space_becomes_a_small_picture(scratch):
    (scratch / "m.abc").write_text("""
        component T attributes: n behaviour: let {
          Work := <n < 8>()@(false).[n := n + 1]Work + <n = 8>('done')@(false).nil } init Work end
        for i in 1..5 { C[i] : T(n -> 0) }""")
    assert results("explore", "m.abc")["states"] == 100_000
    dot = abccheck("export", "m.abc", "--to", "dot", "--minimise", "branching", "--keep", "send(C1) or send(C2)")
    picture = json.loads(drawn(dot, "json"))
    assert len(picture["objects"]) == 4
    assert sorted(edge["label"] for edge in picture["edges"]) == ["send(C1,done)"] * 2 + ["send(C2,done)"] * 2


@pytest.mark.parametrize("model", ALL, ids=lambda model: model.name)
def test_every_models_machines_are_read(model):
    nodes, edges = counted(abccheck("export", model, "--to", "dot", "--machine"))
    assert nodes > 0 and edges > 0


@pytest.mark.parametrize("options", [[], ["--machine"], ["--minimise", "strong"]])
def test_text_stays_text(options):
    picture = ElementTree.fromstring(drawn(abccheck("export", HOSTILE, "--to", "dot", *options), "svg"))
    assert any(ATTACK in text.text for text in picture.findall(".//{*}text"))
    assert picture.findall(".//{*}img") == []
