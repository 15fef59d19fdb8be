"""Mermaid, in Chromium, draws the exported traces."""

from product import ATTACK, EXPORTED, HOSTILE, PROJECT, abccheck

MERMAID = PROJECT / "target/node/node_modules/mermaid/dist/mermaid.min.js"


def draw(page, diagram):
    page.add_script_tag(path=MERMAID)
    page.evaluate("async (text) => { document.body.innerHTML = (await mermaid.render('d', text)).svg; }", diagram)


def test_each_reception_is_an_arrow(page):
    draw(page, abccheck("check", EXPORTED / "suitors.abc", "--prop", "Kept", "--format", "mermaid", code=1))
    assert set(page.locator("text.actor").all_text_contents()) == {"A", "B", "H"}
    assert "1. ('ask', 1)" in page.locator(".messageText").all_text_contents()


def test_keywords_and_markup_stay_text(page):
    draw(page, abccheck("check", HOSTILE, "--format", "mermaid", code=1))
    assert set(page.locator("text.actor").all_text_contents()) == {"loop", "Top"}
    assert ATTACK in page.locator(".messageText").first.text_content()
    assert page.locator(".loopText").all_text_contents() == ["[for ever]"]
    assert page.locator("img").count() == 0
