"""The built book, opened from file:// on a phone-sized screen. Build it first."""

import json
import re
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from bs4 import BeautifulSoup
from playwright.sync_api import expect

ROOT = Path(__file__).parents[2]
SITE = ROOT / "_build/html"
PAGES = re.findall(r"(?:file|root): (\S+)", (ROOT / "_toc.yml").read_text())
PHONE = {"width": 360, "height": 740}
# The theme declares this constant twice on every page, to no ill effect.
HARMLESS = "THEBE_JS_URL"


def address(name):
    path = SITE / f"{name}.html"
    assert path.exists(), f"{path} is missing: run make book"
    return path.as_uri()


class Visit:
    """A page with its mathematics typeset and every fold open."""

    def __init__(self, page, name):
        self.page, self.name, self.outside, self.errors = page, name, [], []
        page.route(re.compile("^https?:"), self.refuse)
        page.on("pageerror", lambda error: self.errors.append(error.message))
        page.on("requestfailed", lambda request: self.errors.append(request.url))
        page.goto(address(name))
        page.evaluate("""async () => {
            await window.MathJax?.startup?.promise;
            for (const fold of document.querySelectorAll("article .toggle-hidden"))
                fold.classList.remove("toggle-hidden");
            for (const fold of document.querySelectorAll("article details"))
                fold.open = true;
            await document.fonts.ready;
        }""")

    def refuse(self, route):
        self.outside.append(route.request.url)
        route.abort()


@pytest.fixture(scope="module", params=PAGES)
def visit(request, new_page):
    with new_page(viewport=PHONE) as page:
        yield Visit(page, request.param)


@pytest.fixture
def desktop(new_page):
    with new_page(viewport={"width": 1400, "height": 900}) as page:
        yield page


def test_needs_no_network_and_raises_no_error(visit):
    assert visit.outside == []
    assert [error for error in visit.errors if HARMLESS not in error] == []


def test_all_mathematics_is_typeset(visit):
    # MathJax prints an unknown command in red, and marks other mistakes as errors.
    wrong = "mjx-merror, mjx-mtext[style*=red], .math:not(:has(mjx-container))"
    assert visit.page.locator("article").locator(wrong).all_text_contents() == []


def test_does_not_scroll_sideways(visit):
    assert visit.page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]


def test_is_at_most_4_mb(visit):
    assert (SITE / f"{visit.name}.html").stat().st_size <= 4e6


def test_every_image_loads_and_is_described(visit):
    faulty = visit.page.locator("article img").evaluate_all("""images => images
        .filter(image => !image.naturalWidth || !/ /.test(image.alt))
        .map(image => image.outerHTML.slice(0, 200))""")
    assert faulty == []


def test_every_step_of_every_slider_changes_its_own_figure_by_keyboard(visit):
    page = visit.page
    figures = page.locator(".book-figure:has(input)")

    def pictures():  # compared by a checksum: the images themselves are large
        return figures.locator("img").evaluate_all("""images => images.map(image =>
            [...image.src].reduce((sum, c) => (31 * sum + c.charCodeAt()) | 0, 0))""")

    for index, figure in enumerate(figures.all()):
        for label in figure.locator("label").all():
            name = label.locator("span").first.text_content()
            slider = figure.get_by_role("slider", name=name, exact=True)
            start = slider.input_value()
            slider.press("Home")
            before = pictures()
            for readout in json.loads(slider.get_attribute("data-readouts"))[1:]:
                page.keyboard.press("ArrowRight")
                after = pictures()
                changed = [k for k, old in enumerate(before) if after[k] != old]
                assert changed == [index], f"{name} at {readout}"
                assert slider.get_attribute("aria-valuetext") == readout
                before = after
            slider.fill(start)


def test_the_front_door_leads_to_a_slider(desktop):
    desktop.goto(address("index"))
    expect(desktop.get_by_role("slider")).to_be_visible()


def test_the_menu_opens_on_a_phone(new_page):
    with new_page(viewport=PHONE) as page:
        page.goto(address("book/index"))
        page.locator(".bd-header-article .primary-toggle").click()
        page.get_by_role("link", name="5. The pwSGD algorithm").locator(
            "visible=true"
        ).first.click()
        expect(page.locator("article h1")).to_contain_text("The pwSGD algorithm")


def test_a_formula_in_parts_breaks_on_a_phone_only(new_page, desktop):
    def lines(page):
        Visit(page, "book/07-kaczmarz")
        parts = page.locator("#equation-eq-07-one-step mjx-math > mjx-texatom")
        first, second = (part.bounding_box() for part in parts.all())
        return 1 if second["y"] < first["y"] + first["height"] else 2

    with new_page(viewport=PHONE) as phone:
        assert (lines(desktop), lines(phone)) == (1, 2)


def test_slider_labels_follow_dark_mode(new_page):
    with new_page(color_scheme="dark") as page:
        page.goto(address("book/index"))
        text, background = page.locator(".slider").evaluate("""label => {
            const style = getComputedStyle(label);
            return [style.color, style.backgroundColor].map(c => +c.match(/\\d+/)[0]);
        }""")
        assert background < 80 and text > 180


def test_a_solution_is_folded_until_asked_for(desktop):
    desktop.goto(address("book/05-pwsgd"))
    solution = desktop.locator(".solution:has(.cell)").first
    expect(solution.locator(".cell_input")).not_to_be_visible()
    solution.locator("button.toggle-button").press("Enter")
    expect(solution.locator(".cell_input")).to_be_visible()


def test_search_finds_a_chapter(desktop):
    desktop.goto(address("search") + "?q=overshoots")
    expect(desktop.locator("#search-results")).to_contain_text("The pwSGD algorithm")


def test_the_download_button_offers_the_notebook(desktop):
    desktop.goto(address("book/05-pwsgd"))
    link = desktop.locator("a.btn-download-source-button").get_attribute("href")
    offered = (SITE / "book" / link).read_bytes()
    assert offered == (ROOT / "book/05-pwsgd.ipynb").read_bytes()


def test_every_link_within_the_site_has_a_target(browser):
    pages = {
        path: BeautifulSoup(path.read_bytes(), "html.parser")
        for path in SITE.glob("book/**/*.html")
    }
    ids = {
        path: {tag["id"] for tag in page.select("[id]")} for path, page in pages.items()
    }
    links = [
        (path, urlsplit(link["href"]))
        for path, page in pages.items()
        for link in page.select("article a[href]:not([href^=http])")
    ]
    assert len(links) > len(PAGES)
    for path, link in links:
        target = (path.parent / link.path).resolve() if link.path else path
        assert target.exists(), (path.name, link.path)
        assert not link.fragment or link.fragment in ids[target], (path.name, link)


def test_no_instructor_notebook_is_published(browser):
    files = [*SITE.rglob("*.ipynb"), *SITE.glob("book/**/*.html")]
    files += SITE.parent.glob("jupyter_execute/**/*.ipynb")
    markers = re.compile(rb"### BEGIN (SOLUTION|HIDDEN TESTS)")
    assert any("_downloads" in path.parts for path in files)
    leaks = [path for path in files if markers.search(path.read_bytes())]
    assert [path for path in leaks if "teaching-guide" not in path.name] == []
