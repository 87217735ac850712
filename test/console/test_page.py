"""The page in a real browser, used by clicking and typing."""

import re
import shutil
from dataclasses import replace

import pytest
from support.console import TOKEN, VIEW_TOKEN, until
from support.fleet import ring, scenario_of

from sweep_coverage.model.scenario import Fault, Sensing

playwright = pytest.importorskip("playwright.sync_api")
expect = playwright.expect
expect.set_options(timeout=60_000)

ODD_NAME = '<img src=x onerror="document.title=1">'
STALLS_AT = 150


@pytest.fixture(scope="module")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome")
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        pytest.skip("no Chromium on the PATH")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=path, args=["--disable-gpu"])


@pytest.fixture
def visit(browser):
    pages, errors, requests = [], [], []

    def open_page(address, width=1100, **options):
        viewport = {"width": width, "height": 760}
        page = browser.new_page(viewport=viewport, reduced_motion="reduce", **options)
        page.set_default_timeout(60_000)
        page.on("pageerror", lambda error: errors.append(error))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(address)
        pages.append(page)
        return page

    yield open_page
    for page in pages:
        page.close()
    assert errors == []
    assert not [url for url in requests if TOKEN in url or "//127.0.0.1:" not in url]


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def pixels_in_a_metre(box):
    """The ring and its border are 9 m high, and are fitted between the map's buttons."""
    return (box["height"] - 72) / 9


def test_a_night_on_duty(serve, visit):
    served = serve(scenario_of("patrol", Fault(STALLS_AT, "stalled", "r2")), speed_up=1)
    page = visit(f"{served.address}#token={TOKEN}")
    expect(page.locator("#point-list li")).to_have_count(8)
    assert page.url == served.address

    press(page, "Add point")
    box = page.locator("#map").bounding_box()
    spot = {"x": box["width"] / 2, "y": box["height"] / 2 - 2.3 * pixels_in_a_metre(box)}
    page.locator("#map").click(position=spot)
    page.get_by_label("Name").fill(ODD_NAME)
    page.get_by_label("Heading").fill("90")
    press(page, "Preview")
    expect(page.locator("#preview")).to_contain_text(re.compile(r"Points\s*8\s*9"))
    assert len(served.state()["points"]) == 8
    press(page, "Apply")
    expect(page.locator("#point-list")).to_contain_text(ODD_NAME)
    added = served.state()["points"][-1]
    assert (added["x"], added["y"], added["yaw"]) == pytest.approx((0, 2.3, 1.57), abs=0.1)
    assert page.locator("img").count() == 0

    served.do(lambda: served.fleet.run(STALLS_AT + 10))
    alert = page.locator(".alert", has_text="r2 cannot move")
    expect(alert).to_contain_text(re.compile(r"CRITICAL.*Near .*What to do: Hold it"))
    expect(page).to_have_title(re.compile(r"\d alert"))
    alert.get_by_role("button", name="Acknowledge").click()
    expect(alert).to_contain_text("ACKNOWLEDGED")
    page.get_by_role("tab", name="Robots").click()
    expect(page.locator("#robot-list")).to_contain_text("Stalled")
    press(page, "Hold r3")
    expect(page.locator("#robot-list")).to_contain_text("Held by the operator")

    with served.planner_down():
        expect(page.locator("#stale")).to_contain_text("This is not live")
    expect(page.locator("#stale")).to_be_hidden()
    expect(page.locator("#alerts")).to_contain_text("The planner started again")
    expect(alert).to_contain_text("ACKNOWLEDGED")
    page.get_by_role("tab", name="Points").click()
    page.locator("#point-list").get_by_text(ODD_NAME).click()
    expect(page.locator("#point-history")).to_contain_text("Visited by r")

    press(page, "Stop")
    press(page, "Cancel")
    press(page, "Pause")
    expect(page.locator("#mode")).to_contain_text("Paused")
    page.get_by_text("More", exact=True).click()
    with page.expect_download() as download:
        press(page, "Download the scenario")
    assert download.value.path().read_bytes().startswith(b"PK")


def test_a_zone_is_drawn_refused_dragged_and_deleted(serve, visit):
    served = serve(scenario_of(points=ring(4)), speed_up=1)
    page = visit(f"{served.address}#token={TOKEN}")
    press(page, "Add zone")
    box = page.locator("#map").bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    metre = pixels_in_a_metre(box)
    for east, north in ((3, -0.7), (4.5, -0.7), (4.5, 0.7), (3, 0.7)):
        page.mouse.click(x + east * metre, y - north * metre)
    press(page, "Preview")
    expect(page.locator("#refusal")).to_contain_text(re.compile("point 'p0'.*keep-out zone"))
    page.mouse.move(x + 3.7 * metre, y)
    page.mouse.down()
    page.mouse.move(x + 3.7 * metre, y + 3.5 * metre, steps=3)
    page.mouse.up()
    expect(page.locator("#refusal")).to_be_hidden()
    press(page, "Preview")
    press(page, "Apply")
    assert until(lambda: served.state()["zones"])[0][0] == pytest.approx([3, -4.2], abs=0.2)

    page.get_by_role("tab", name="Zones").click()
    page.get_by_role("button", name="Keep-out zone at").click()
    press(page, "Delete")
    press(page, "Apply")
    expect(page.locator("#zones")).to_contain_text("no keep-out zones")


def test_the_keyboard_alone_signs_in_and_moves_a_point(serve, visit):
    served = serve(speed_up=1)
    page = visit(served.address)

    def tab_to(selector):
        for _ in range(40):
            if page.evaluate("(selector) => document.activeElement.matches(selector)", selector):
                return page.keyboard.press("Enter")
            page.keyboard.press("Tab")
        pytest.fail(f"Tab never reaches {selector}")

    for token, words in (("wrong", "printed it"), (TOKEN, "not accepted")):
        expect(page.locator("#sign-in")).to_contain_text(words)
        page.keyboard.type(f"{token}\n")
    expect(page.locator("#point-list li")).to_have_count(8)
    for selector in ("#point-list button", "#edit-point", "#map", "#make-preview"):
        tab_to(selector)
    expect(page.locator("#apply")).to_be_focused()
    page.keyboard.press("Enter")
    until(lambda: [0, 0] in [[at["x"], at["y"]] for at in served.state()["points"]])


def test_a_phone_with_the_viewers_token_sees_cover_and_no_commands(serve, visit):
    points = (*ring(3), replace(ring(1)[0], name="long_name_" * 12, y=1.0))
    scenario = scenario_of("place", Fault(12, "lost", "r1"), points=points, sensing=Sensing(2))
    served = serve(scenario, speed_up=1)
    served.skip(20)
    page = visit(f"{served.address}#token={VIEW_TOKEN}", width=360, has_touch=True)
    expect(page.locator("#alert-strip")).to_contain_text("Contact with r1 is lost")
    expect(page.locator("#tiles")).to_contain_text("Points covered")
    page.locator("#point-list").get_by_text("long_name_").tap()
    expect(page.locator("#point-history")).to_contain_text("Covered")
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    shown = set(page.locator("button:visible").all_inner_texts())
    assert shown == {"+", "\N{MINUS SIGN}", "Fit", "Close", "Show on map"}
