"""The page of `pairalign explain`, in headless Chromium."""

import re
from pathlib import Path

import pytest
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.wait import WebDriverWait


class Page:
    def __init__(self, browser):
        self.browser = browser

    def find(self, selector):
        return self.browser.find_element("css selector", selector)

    def texts(self, selector):
        script = "return [...document.querySelectorAll(arguments[0])].map(e => e.innerText)"
        return [" ".join(text.split()) for text in self.browser.execute_script(script, selector)]

    def press(self, *keys):
        ActionChains(self.browser).send_keys(*keys).perform()

    def point_at(self, i, j):
        cell = self.find(f"#grid tr:nth-child({i + 2}) td:nth-child({j + 2})")
        ActionChains(self.browser, duration=0).move_to_element(cell).perform()

    @property
    def filled(self):
        return "".join(self.texts("#grid td:not(.unfilled)"))

    @property
    def columns(self):
        return self.texts("#alignment [data-operation]:not(.unfilled)")


@pytest.fixture
def open_page(browser, command):
    def open_page(*arguments):
        command("explain", *arguments, "-o", "page.html")
        browser.get(Path("page.html").resolve().as_uri())
        return Page(browser)

    yield open_page
    assert browser.get_log("browser") == []


def test_stepping_by_button(open_page):
    page = open_page("HAM", "SPAM", "--preset", "distance")
    assert page.filled == "02468" + "21357" + "43235" + "65433"
    assert page.columns == ["- S 2", "H P 1", "A A 0", "M M 0"]
    page.find("#restart").click()
    assert (page.filled, page.columns, page.texts("td.path")) == ("", [], [])
    for button in "step", "step", "row", "step", "step", "step", "back":
        page.find(f"#{button}").click()
    assert page.filled == "02468" + "21"
    assert page.find("#status").text == "Fill, cell 7 of 20: [1, 1] is 1."
    for button in "traceback", "step", "step":
        page.find(f"#{button}").click()
    assert page.columns == ["A A 0", "M M 0"]
    assert page.texts("td.path") == ["3", "3", "3"]
    page.find("#finish").click()
    assert len(page.texts("td.path")) == 5


def test_stepping_through_suffixes_by_keyboard(open_page):
    page = open_page("HAM", "SPAM", "--preset", "distance", "--by", "suffixes")
    page.press(Keys.HOME, Keys.DOWN, Keys.RIGHT, Keys.RIGHT, Keys.RIGHT, Keys.LEFT)
    assert page.filled == "02" + "86420"
    page.press(Keys.UP)
    assert page.filled == "86420"
    page.press("t", Keys.RIGHT)
    assert page.columns == ["- S 2"]
    assert page.find("#status").text == "Traceback to [0, 1]: a gap against S, cost 2."
    page.press("p")
    WebDriverWait(page.browser, 60, 0.1).until(lambda _: len(page.columns) == 4)
    assert page.find("#play-label").text == "Play"


def test_pointing_at_a_cell_shows_its_candidates(open_page):
    page = open_page("GATTACA", "GATCA")
    page.point_at(5, 3)
    assert page.find("#cell-name").text == "Cell [5, 3]"
    assert page.texts("#candidates tr") == [
        "↖ pair A with T from [4, 2] -5 - 3 = -8",
        "↑ delete 2 letters from [3, 3] 6 - 9 = -3 ✓",
        "← insert T from [5, 2] -7 - 7 = -14",
    ]
    assert page.texts("#grid td.deletion") == ["6"]


def test_names_stay_text_and_nothing_is_fetched(open_page):
    name = "</script><img/src=x.png>$data"
    Path("pair.fa").write_text(f">{name}\nAA\n>empty\n\n")
    page = open_page("pair.fa", "--mode", "local")
    assert name in page.find("#meaning").text
    assert (page.texts("img"), page.filled) == ([], "000")
    assert page.browser.execute_script("return performance.getEntriesByType('resource')") == []
    assert not re.search(r"https?:|url\(|@import", Path("page.html").read_text())


def test_layers_fill_together_and_tell_opening_from_extending(open_page):
    page = open_page("GAAT", "GT", "--layers")
    assert page.texts(".grid:nth-child(3) td.path") == ["-5", "-7"]
    cell = page.find(".grid:nth-child(3) tr:nth-of-type(5) td:nth-child(3)")
    ActionChains(page.browser, duration=0).move_to_element(cell).perform()
    assert page.texts("#cell-name") == ["Cell D[3, 1]"]
    assert page.texts("#candidates .best") == ["↑ extend the gap with A from D[2, 1] -5 - 2 = -7 ✓"]
    page.press(Keys.HOME, Keys.RIGHT)
    assert page.texts(".grid td:not(.unfilled)") == ["0", "0", "-∞", "-∞"]
