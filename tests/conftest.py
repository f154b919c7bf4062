import os
import shutil

import pytest
from commandline import invoke

from pairalign.engines.parallel import blocks
from pairalign.packed import intake

if os.name == "nt" and "WINEPREFIX" in os.environ:
    from matplotlib.quiver import Quiver

    Quiver.draw = lambda *_: pytest.skip("Matplotlib's arrows need cexp, where Wine 8 aborts")


@pytest.fixture
def tiny_blocks(monkeypatch):
    """Cut even a small job into many chunks and blocks."""
    monkeypatch.setattr(blocks, "SMALLEST_BLOCK", 10_000)
    monkeypatch.setattr(blocks, "LARGEST_BLOCK", 30_000)
    monkeypatch.setattr(intake, "CHUNK_SEQUENCES", 7)
    monkeypatch.setattr(blocks, "MOST_SCORED", 19)


@pytest.fixture
def command(monkeypatch, tmp_path):
    """Run the command line in a scratch folder: gives its output, or its message if it refuses."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, stdin="", status=0):
        result = invoke(*arguments, stdin=stdin, status=status)
        if status:
            assert result.stdout == ""
        return result.stderr if status else result.stdout

    return run


@pytest.fixture(params=["core", "twins"])
def either_loops(request, monkeypatch):
    """Run with the core's loops over text and paths, and again with their twins in Python."""
    if request.param == "twins":
        monkeypatch.setattr("pairalign.engines.encoding.Encoder._in_bulk", lambda *_: None)
        for name in "packed.texts", "packed.listed", "alignment.paths", "alignment.batch":
            monkeypatch.setattr(f"pairalign.{name}.HAS_CORE", False)


@pytest.fixture(scope="module")
def browser():
    webdriver = pytest.importorskip("selenium.webdriver")
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    driver = shutil.which("chromedriver")
    if not (chromium and driver):
        pytest.skip("needs Chromium and chromedriver")
    options = webdriver.ChromeOptions()
    options.binary_location = chromium
    for flag in "--headless=new", "--no-sandbox", "--disable-dev-shm-usage":
        options.add_argument(flag)
    options.add_argument("--window-size=1280,900")
    # Naming the driver keeps Selenium from downloading one.
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as browser:
        yield browser
