"""The report in a real headless Chromium. Without one these are skipped, unless KNAPSHAP_REQUIRE_BROWSER is set."""

import os
import shutil
from pathlib import Path

import numpy as np
import pytest
from selenium import webdriver
from selenium.webdriver import Keys
from selenium.webdriver.common.by import By

import knapshap as ks

pytestmark = pytest.mark.slow

ODD_NAMES = [
    "<script>document.title = 'changed'</script>",
    '"><img src=missing.png onerror="document.title = 1">',
    "</script><!-- {{ 7 * 7 }} &amp; |",
    "東京都立図書館の改修計画",
    "مشروع الحديقة (2)",
    "Żółta łąka " * 12 + "end",
    "x" * 150,
]
TEAM = "name,cost,value\nÅna,3,4\nBo,4,5\nCy,5,7\nDee,10,1000\n"


@pytest.fixture(scope="module")
def chromium():
    binary, driver = shutil.which("chromium") or shutil.which("chromium-browser"), shutil.which("chromedriver")
    if not (binary and driver):
        stop = pytest.fail if os.environ.get("KNAPSHAP_REQUIRE_BROWSER") else pytest.skip
        stop("the report's browser tests need chromium and chromedriver on PATH")
    options = webdriver.ChromeOptions()
    options.binary_location = binary
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    flags = ["--headless", "--disable-gpu", "--disable-background-networking", "--disable-component-update"]
    for flag in flags + ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0):
        options.add_argument(flag)
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as browser:
        yield browser


class Page:
    def __init__(self, browser, path, width=1000, scripts=True, media="screen"):
        self.browser = browser
        screen = {"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": False}
        browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
        browser.execute_cdp_cmd("Emulation.setScriptExecutionDisabled", {"value": not scripts})
        browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": media})
        browser.get(Path(path).resolve().as_uri())

    def one(self, selector):
        return self.browser.find_element(By.CSS_SELECTOR, selector)

    def shown(self, selector):
        """The texts of the elements that can be seen."""
        script = """return [...document.querySelectorAll(arguments[0])]
            .filter(each => each.checkVisibility()).map(each => each.innerText)"""
        return self.browser.execute_script(script, selector)

    def names(self):
        return self.shown("#table tbody th")

    def press(self, *keys):
        self.browser.switch_to.active_element.send_keys(*keys)


@pytest.fixture
def opened(chromium):
    yield lambda *arguments, **options: Page(chromium, *arguments, **options)
    assert chromium.get_log("browser") == []  # A script's error, or a request that the page's policy blocks, is logged.


@pytest.fixture
def team(knapshap):
    done = knapshap("knapsack team.csv --budget 8 --pot 110 --budgets 0,3,12 --output team.html", team_csv=TEAM)
    assert done.status == 0
    return "team.html"


@pytest.fixture
def odd(tmp_path):
    game = ks.KnapsackGame(
        costs=[2, 3, 4, 5, 6, 7, 8],
        values=[-9, 5, 8, 4, 9, 7, 12],
        budget=15,
        names=ODD_NAMES,
        rules=[ks.Mandatory(ODD_NAMES[0]), ks.Conflict(*ODD_NAMES[1:3])],
    )
    ks.save_result(ks.shares_by_budget(game, [10, 15]), tmp_path / "odd.html")
    return tmp_path / "odd.html"


def test_columns_sort_both_ways_and_numbers_as_numbers(opened, team):
    page = opened(team)
    assert page.names() == ["Cy", "Åna", "Bo", "Dee"]
    page.one("th[data-role=name] button").click()
    assert page.names() == ["Åna", "Bo", "Cy", "Dee"]
    page.one("th.input:nth-child(3) button").click()
    assert page.shown("#table td.input:nth-child(3)") == ["1,000", "7", "5", "4"]
    page.one("th.input:nth-child(3) button").click()
    assert page.names() == ["Åna", "Bo", "Cy", "Dee"]
    assert page.shown("[aria-sort=ascending]") == ["value"]


def test_search_overlooks_case_and_accents(opened, team):
    page = opened(team)
    page.one("#search").send_keys("AN")
    assert (page.names(), page.one("#found").text) == (["Åna"], "1 of 4 match the search.")
    page.one("#chart a").click()
    assert len(page.names()) == 4
    assert "Cy is selected." in page.shown(".why")[0]


def test_the_slider_changes_shares_payouts_and_bars(opened, team):
    page = opened(team)
    assert page.shown("td.payout") == ["45.00", "40.00", "25.00", "0.00"]
    page.one("#amount").send_keys(Keys.ARROW_LEFT)
    assert (page.one("#label").text, page.names()[0], page.shown("#chart a")[0]) == ("budget 3", "Åna", "Åna")
    assert page.shown("td.payout") == ["110.00", "0.00", "0.00", "0.00"]
    assert "not the actual budget 8. The total is 4." in page.one("#said").text
    page.press(Keys.HOME)
    assert page.shown("td.payout") == ["–"] * 4
    assert "cannot be split" in page.one("#said").text
    page.press(Keys.ARROW_RIGHT, Keys.ARROW_RIGHT)
    assert page.shown("td.payout") == ["45.00", "40.00", "25.00", "0.00"]


def test_the_keyboard_reaches_an_explanation(opened, team):
    page = opened(team)
    page.one("#search").send_keys("bo")
    for _ in range(12):
        page.press(Keys.TAB)
        if page.browser.switch_to.active_element.text == "Bo":
            break
    page.press(Keys.ENTER)
    assert page.browser.switch_to.active_element.get_attribute("aria-expanded") == "true"
    [why] = page.shown(".why")
    assert "its value of 5 rises to 7" in why
    assert page.shown(".why .bars span") == ["5.0000", "4.5000", "3.7500", "2.5000", "1.2500", "0.5000", "0.0000"]
    page.press(Keys.ENTER)
    assert page.shown(".why") == []


def test_without_scripts_links_open_explanations_and_a_table_has_the_budgets(opened, team):
    page = opened(team, scripts=False)
    assert page.shown("#slider, #search, .why") == []
    page.one("#agent-2 a").click()
    [why] = page.shown(".why")
    assert "Bo is not selected." in why
    assert page.shown("#by-budget tbody tr:last-child td") == ["total", "0", "4", "1,000"]


def test_paper_has_the_explanations_and_no_controls(opened, team):
    page = opened(team, width=700, media="print")
    assert (len(page.shown(".why")), page.shown("input")) == (4, [])
    assert page.browser.print_page().startswith("JVBERi")  # This is "%PDF" in Base64.


def test_names_stay_text(opened, odd):
    page = opened(odd)
    page.one("#amount").send_keys(Keys.HOME)
    assert sorted(page.names()) == sorted(page.shown("#chart a")) == sorted(ODD_NAMES)
    assert (page.browser.title, page.shown("img")) == ("Fair shares", [])
    assert len(page.browser.find_elements(By.TAG_NAME, "script")) == 2
    assert ODD_NAMES[0] in page.one("#terms").text


@pytest.mark.parametrize("width", [340, 700])
def test_long_names_fit_a_narrow_screen(opened, odd, width):
    page = opened(odd, width=width)
    for link in page.browser.find_elements(By.CSS_SELECTOR, "#table th a"):
        link.send_keys(Keys.ENTER)
    for element in page.one("html"), page.one("#shares .scroll"):
        assert element.get_property("scrollWidth") <= element.get_property("clientWidth")


def test_bars_and_whiskers_are_drawn_to_scale(opened, tmp_path):
    values, errors = np.array([6.0, -1]), np.array([2.0, 1])
    result = ks.Result(
        names=["a", "b"],
        values=values,
        errors=errors,
        total=5,
        index="shapley",
        method="sampling",
        guarantee="confidence",
    )
    ks.save_result(result, tmp_path / "wide.html")
    script = """return [...document.querySelectorAll('#chart i')].flatMap(track =>
        ['::before', '::after'].flatMap(part =>
        ['left', 'width'].map(key => parseFloat(getComputedStyle(track, part)[key]) / track.clientWidth)))"""
    page = opened(tmp_path / "wide.html")
    assert page.browser.execute_script(script) == pytest.approx([0.2, 0.6, 0.6, 0.4, 0.1, 0.1, 0, 0.2], abs=0.01)
    assert page.shown("#chart span") == ["6 ± 2", "-1 ± 1"]


def test_a_long_table_shows_its_first_rows_but_sorts_searches_and_prints_all(opened, tmp_path):
    ks.save_result(ks.shapley(ks.TopKGame(values=range(400), k=400)), tmp_path / "long.html")
    assert len(opened(tmp_path / "long.html", media="print").names()) == 400
    page = opened(tmp_path / "long.html")
    assert page.names() == [str(name) for name in range(399, 99, -1)]
    page.one("#search").send_keys("77")
    assert page.names() == ["377", "277", "177", "77"]
    page.press(Keys.BACKSPACE, Keys.BACKSPACE)
    page.one("th[data-role=share] button").click()
    assert page.names()[0] == "0"
    page.one("#more").click()
    assert (len(page.names()), page.browser.switch_to.active_element.text) == (400, "300")
