"""The page, in a real browser."""

import re
import shutil

import jsonschema
import pytest
from playwright.sync_api import expect, sync_playwright

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")

_OFFLINE = ["--disable-gpu", "--disable-quic", "--disable-background-networking"]
_PATIENCE_MILLISECONDS = 90_000
ODD = "<img src=x onerror=alert(3)>"
TUNING = f"""\
target:
  python: solver.py:solve
instances: [tuning-1, tuning-2, tuning-3, tuning-4, tuning-5, tuning-6]
test_instances: [tuning-7, tuning-8]
candidates:
  "{ODD}": {{x: 1.0, y: 0.5}}
parameters:
  x: {{range: [0.0, 1.0], default: 0.8}}
  y: {{range: [0.0, 1.0], default: 0.5}}
budget: 200
"""


@pytest.fixture(scope="module")
def browser():
    expect.set_options(timeout=_PATIENCE_MILLISECONDS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=_OFFLINE)


@pytest.fixture
def page(browser, server):
    """A test fails if a script does, if users' text runs, or if another host is asked."""
    with browser.new_context() as context:
        page, faults = context.new_page(), []
        page.set_default_timeout(_PATIENCE_MILLISECONDS)
        page.on("pageerror", lambda error: faults.append(error))
        page.on("dialog", lambda dialog: faults.append(dialog.message) or dialog.dismiss())
        page.on("console", lambda line: "Content Security" in line.text and faults.append(line))
        page.on("request", lambda each: each.url.startswith(server.url) or faults.append(each.url))
        yield page
    assert not faults


def fits_a_narrow_screen(page):
    page.set_viewport_size({"width": 360, "height": 700})
    return page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_a_tuning_is_submitted_watched_cancelled_resumed_and_reported(page, server):
    page.goto(f"{server.url}/#token={server.token}")
    expect(page.get_by_text("There are no runs yet.")).to_be_visible()
    assert server.token not in page.url and page.evaluate("document.cookie") == ""

    page.get_by_role("link", name="New run").click()
    page.get_by_label("Spec").fill(TUNING.replace("budget", "budgte"))
    page.get_by_role("button", name="Submit").click()
    expect(page.locator("#spec-errors")).to_contain_text("Did you mean 'budget'?")
    page.get_by_role("button", name="Line 10").click()
    page.keyboard.type("budget: 200")
    expect(page.get_by_label("Spec")).to_have_value(TUNING)

    server.hold("tuning", after=40)
    page.get_by_label("Name").fill("tuning")
    page.keyboard.press("Enter")
    status = page.locator(".status")
    expect(status).to_contain_text(re.compile(r"40 of 200 evaluations in .*, up to .* left"))
    expect(page.locator("#failures")).to_contain_text("said the solver")
    page.get_by_text("Their configs").press("Enter")
    standings = page.locator("#standings").inner_text()
    server.hold("tuning", after=120)
    expect(status).to_contain_text("120 of 200 evaluations")
    expect(page.locator("#standings")).not_to_have_text(standings, use_inner_text=True)
    expect(page.get_by_text("Their configs")).to_be_focused()
    expect(page.get_by_role("region", name="Configs")).to_be_visible()
    expect(page.locator("#race .lane").first).to_be_visible()
    expect(page.locator("#eliminations")).to_contain_text("Evidence")
    expect(page.locator("#failures")).to_contain_text(ODD)
    expect(page.locator("#verdict")).to_be_hidden()

    page.get_by_role("button", name="Cancel").press("Enter")
    expect(page.get_by_role("status")).to_have_text("cancelled")
    expect(page.locator("#actions")).not_to_have_attribute("aria-busy", "true")
    server.release("tuning")
    page.get_by_label("Budget", exact=True).fill("250")
    page.keyboard.press("Enter")
    expect(page.get_by_role("status")).to_have_text("finished")
    expect(status).to_contain_text(re.compile(r"2[0-5]\d of 250 evaluations and 24 on test inst"))
    expect(page.locator("#values .mark.failed").first).to_be_attached()
    verdict = server.run("tuning")["result"]["verdict"]["text"].partition(". ")[0]
    expect(page.locator("#verdict")).to_contain_text(verdict)
    assert page.locator("main img, main script").count() == 0
    assert fits_a_narrow_screen(page)

    page.get_by_role("link", name="Report").click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("Tune 2 parameters")
    expect(page.locator("#verdict")).to_contain_text(verdict)


def test_a_front_is_described_and_drawn_with_the_default_marked(page, server):
    settings = {"small": (0.1, 0), "large": (0.7, 0), "hungry": (0.9, 0), "default": (0.4, 1)}
    spec = {
        "target": {"python": "solver.py:measure"},
        "instances": [1, 2, 3],
        "candidates": {name: {"x": x, "waste": waste} for name, (x, waste) in settings.items()},
        "objectives": {"size": "minimize", "<i>gain": "maximize"},
        "constraints": ["memory <= 8"],
        "budget": 100,
    }
    server.submit("front", spec)
    run, description = server.wait_for("front", "finished"), server.get("/openapi.json").json()
    for schema in description["components"]["schemas"].values():
        schema["additionalProperties"] = False
    jsonschema.validate(run, description | {"$ref": "#/components/schemas/RunWithResult"})
    assert [each["name"] for each in run["result"]["front"]] == ["small", "large"]

    page.goto(f"{server.url}/#token={server.token}")
    page.get_by_role("link", name="front", exact=True).click()
    expect(page.locator("#front .chart .default title").first).to_contain_text("default: size 1.")
    expect(page.locator("#front .legend")).to_contain_text("memory <= 8")
    expect(page.locator("#front th").nth(2)).to_have_text("<i>gain")
    assert fits_a_narrow_screen(page)


def test_a_visitor_signs_in_and_opens_a_run_by_keyboard_on_a_narrow_screen(page, server):
    name = f"{ODD} & 100% #1+?{'x' * 60}"
    (server.root / name).mkdir()
    (server.root / name / "run.sqlite").write_text("nonsense " * 100)
    page.goto(server.url)
    expect(page.get_by_label("Token")).to_be_focused()
    assert fits_a_narrow_screen(page)
    page.keyboard.type("wrong\n")
    expect(page.locator("#login")).to_contain_text("This is not the service's token.")
    page.keyboard.press("ControlOrMeta+a")
    page.keyboard.type(f"{server.token}\n")
    expect(page.get_by_role("link", name=name)).to_be_visible()
    assert fits_a_narrow_screen(page)
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    expect(page.get_by_role("heading", level=1)).to_have_text(name)
    expect(page.locator("#error")).to_contain_text("is damaged")
    assert fits_a_narrow_screen(page) and page.locator("img").count() == 0
