"""`--report` in headless Chromium, with no network."""

import shutil
from pathlib import Path
from xml.etree import ElementTree

import pytest
from playwright.sync_api import expect
from product import ATTACK, EXPORTED, HOSTILE, MODELS, abccheck, results

RELAY = """
component Station attributes: id, heard behaviour: let {
  Relay := <heard mod 50 = id and heard < 1000>('beat', heard)@(tt).[heard := heard + 1]Relay
         + (tt)(word, number).[heard := number + 1]Relay } init Relay end
for i in 0..49 { S[i] : Station(id -> i, heard -> 0) }
property Endless = AG not FINAL;
"""


def report(page, *arguments, code=0):
    abccheck(*arguments, "--report", "report.html", code=code)
    page.goto(Path("report.html").resolve().as_uri())


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)
    return int(page.locator("output").first.text_content().split(" / ")[0])


def shown_values(page):
    script = """(parts) => parts.flatMap((part) => [...part.querySelectorAll('li')].map((item) =>
        part.firstChild.textContent + '.' + [...item.childNodes].filter((it) => it.nodeName != 'DEL')
            .map((it) => it.textContent).join('')))"""
    return sorted(page.locator(".part").evaluate_all(script))


def test_each_step_shows_the_values_and_the_line_of_the_trace(page):
    command = ["check", EXPORTED / "suitors.abc", "--formula", "AG not FINAL"]
    trace = results(*command, code=1)["properties"][0]["trace"]
    report(page, *command, code=1)
    assert page.locator(".names span").all_text_contents() == ["A", "B", "H"]
    values, source = trace["initial"], (EXPORTED / "suitors.abc").read_text().splitlines()
    assert len(trace["steps"]) >= 4
    for number, step in enumerate(trace["steps"], 1):
        assert press(page, "ArrowRight") == number
        values |= step["changes"]
        assert shown_values(page) == sorted(f"{name} = {value}" for name, value in values.items())
        assert page.locator(".changed").count() == len(step["changes"])
        assert page.locator(".source small").first.text_content() == f"{step['actor']} at suitors.abc:{step['line']}"
        assert page.locator(".source code").first.text_content() == source[step["line"] - 1].strip()
        assert page.locator("[aria-current] .heads").get_attribute("d").count("z") == len(step["receivers"])
    assert press(page, "ArrowDown") == len(trace["steps"])
    assert [press(page, key) for key in ("Home", "ArrowUp", "ArrowDown", "ArrowLeft")] == [0, 0, 1, 0]
    page.locator(".step").nth(2).click()
    page.get_by_label("Next step").click()
    assert press(page) == 3


def test_the_table_links_to_the_evidence_and_the_keys_follow(page):
    report(page, "check", EXPORTED / "suitors.abc", code=1)
    assert page.locator(".verdicts .badge").all_text_contents() == ["holds", "fails"]
    press(page, "Tab", "Enter")
    assert page.url.endswith("#evidence-0-1")
    assert press(page, "ArrowDown", "ArrowDown") == 2


def test_a_loop_is_marked_and_stepping_goes_round_it(page):
    trace = results("check", HOSTILE, code=1)["properties"][0]["trace"]
    report(page, "check", HOSTILE, code=1)
    start, length = trace["loop_start"], len(trace["steps"])
    assert page.locator(".step.loop b").all_text_contents() == [str(step + 1) for step in range(start, length)]
    page.locator(".diagram").focus()
    assert [press(page, key) for key in ("End", "ArrowDown", "Home", "l")] == [length, start + 1, 0, start + 1]


def test_text_stays_text(page):
    name = "<img src=x onerror=alert(2)>&amp;.abc"
    shutil.copy(HOSTILE, name)
    report(page, "check", name, code=1)
    press(page, "ArrowRight")
    assert page.title() == page.locator("h1").text_content() == name
    for place in ("[aria-current] span", ".title", "mark", ".changed"):
        assert ATTACK in page.locator(place).first.text_content()
    assert (page.locator("img").count(), page.locator("script").count()) == (0, 2)


def test_text_stays_text_in_plots_and_in_junit(page):
    name = "<img src=x onerror=alert(2)>&amp;]]>"
    shutil.copy(MODELS / "flu/flu.paloma", f"{name}.paloma")
    report(page, "fluid", f"{name}.paloma", "--time", "1", "--plot", "plot.svg")
    assert name in page.locator("svg text").first.text_content()
    assert page.locator("img").count() == 0
    assert name in "".join(ElementTree.parse("plot.svg").getroot().itertext())
    shutil.copy(HOSTILE, f"{name}.abc")
    suites = ElementTree.fromstring(abccheck("test", f"{name}.abc", "--format", "junit", code=1))
    assert suites.find("testsuite").get("name") == f"{name}.abc"
    assert ATTACK in suites.find(".//failure").text


def test_fifty_components_and_a_thousand_steps(page):
    Path("relay.abc").write_text(RELAY)
    report(page, "check", "relay.abc", code=1)
    assert (page.locator(".names span").count(), page.locator(".step").count()) == (50, 1001)
    page.locator(".diagram").focus()
    for keys, step in [(["End"], 1000), (["PageUp"] * 3 + ["ArrowUp"], 969), (["Home", "PageDown"], 10)]:
        assert press(page, *keys) == step
        sender = f"S{(step - 1) % 50}"
        # The sender, its name, the step's number and its story can all be seen without scrolling.
        for part in ("[aria-current] circle", f".names [title={sender}]", "[aria-current] b", ".title"):
            expect(page.locator(part)).to_be_in_viewport(ratio=0.99)
        assert page.locator(".title").text_content().startswith(f"{sender} sends ('beat', {step - 1})")
        assert page.locator(".changed").count() == 50
        assert page.locator("[aria-current] .heads").get_attribute("d").count("z") == 49
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_a_very_long_trace_keeps_its_end(page):
    Path("m.abc").write_text("""component T attributes: n behaviour:
        let { P := <n < 5200>()@(false).[n := n + 1]P } init P end C : T(n -> 0)""")
    report(page, "check", "m.abc", "--formula", "AG not FINAL", code=1)
    expect(page.get_by_text("The first 200 steps are left out")).to_be_visible()
    assert shown_values(page) == ["C.n = 200"]
    assert (press(page, "ArrowRight", "End"), shown_values(page)) == (5200, ["C.n = 5200"])


def test_each_diagram_of_a_suite_steps_by_itself(page):
    Path("broken.abc").write_text("component")
    report(page, "test", EXPORTED / "suitors.abc", HOSTILE, "broken.abc", code=2)
    assert {"passed", "failed", "broken"} <= set(page.locator(".badge").all_text_contents())
    page.locator(".diagram").nth(1).focus()
    press(page, "ArrowDown")
    assert [text.split()[0] for text in page.locator("output").all_text_contents()] == ["0", "1"]


@pytest.mark.parametrize("command", ["simulate", "fluid"])
def test_a_plot_has_a_band_for_each_measure(page, command):
    options = ["--time", "30", "--runs", "5", "--seed", "1"]
    measures = {row["measure"] for row in results(command, MODELS / "flu/flu.paloma", *options)["rows"]}
    report(page, command, MODELS / "flu/flu.paloma", *options)
    assert page.locator("figure").count() == 1 + len(measures)
    assert page.locator("figure").first.locator("polygon").count() == len(measures)
    assert set(page.locator("td:first-child").all_text_contents()) == measures
