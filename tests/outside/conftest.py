"""Fixtures of the tests that need other tools. `.ci/outside` installs those and runs the tests."""

import shutil
from collections.abc import Iterator
from pathlib import Path

import pytest


@pytest.fixture
def scratch(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> Path:
    """Makes an empty folder the current one."""
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture(scope="session")
def browser():
    # Imported here, so that Slurm's tests need only pytest.
    from playwright.sync_api import sync_playwright

    program = shutil.which("chromium")
    assert program, "chromium is not installed"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def page(browser, scratch) -> Iterator[object]:
    """An offline tab. The test fails if the page asks for anything but itself, opens a dialog or has an error."""
    context = browser.new_context(offline=True, viewport={"width": 1280, "height": 900})
    tab, complaints = context.new_page(), []
    tab.on("request", lambda request: request.is_navigation_request() or complaints.append(request.url))
    tab.on("pageerror", lambda error: complaints.append(error))
    tab.on("console", lambda message: message.type == "error" and complaints.append(message.text))
    tab.on("dialog", lambda dialog: (complaints.append(dialog.message), dialog.dismiss()))
    yield tab
    context.close()
    assert complaints == []
