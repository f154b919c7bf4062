"""The report of `pairalign compare`, in headless Chromium."""

import base64
import random

import pytest
from chromatograms import abi, simulate
from commandline import invoke
from support import mutated, random_letters

from pairalign.comparison.writers import html
from pairalign.sequences import reverse_complement

LETTERS = random_letters(random.Random(1), 700)
CHANGED = LETTERS[:300] + "CGTA"["ACGT".index(LETTERS[300])] + LETTERS[301:]
MARKUP = "<img/src=x/onerror=document.title='run'></td><b>{{1+1}}&amp;"


def texts(browser, selector):
    script = "return [...document.querySelectorAll(arguments[0])].map(e => e.textContent)"
    return [text.strip() for text in browser.execute_script(script, selector)]


def report(browser, folder, samples, *more, name="reference"):
    (folder / "r.fa").write_text(f">{name}\n{LETTERS}\n")
    files = [folder / "s.fa"] if samples else []
    for file in files:
        file.write_text("".join(f">{key}\n{letters}\n" for key, letters in samples.items()))
    invoke("compare", folder / "r.fa", *files, *more, "-o", folder / "report.html")
    browser.get((folder / "report.html").as_uri())


def test_right_clones_come_first_and_each_other_leads_to_its_reasons(browser, tmp_path):
    inverted = LETTERS[:200] + reverse_complement(LETTERS[200:500]) + LETTERS[500:]
    samples = {"changed": CHANGED, "inverted": inverted, "part": LETTERS[:400], "right": LETTERS}
    report(browser, tmp_path, samples)
    assert texts(browser, "#verdicts td:nth-child(2)") == ["right", "part", "changed", "inverted"]
    browser.find_element("link text", "changed").click()
    assert texts(browser, ":target .where") == [f"301{LETTERS[300]}>{CHANGED[300]}"]
    assert texts(browser, ":target mark") == [CHANGED[300]]
    assert len(texts(browser, "#sample-2 .parts tbody tr")) == 3
    assert browser.execute_script("return document.images[0].naturalWidth") > 300
    assert base64.b64decode(browser.print_page()).startswith(b"%PDF")


def test_each_trace_shows_its_peaks_at_a_change(browser, tmp_path):
    for name, letters in ("c_F", CHANGED), ("c_R", reverse_complement(CHANGED)):
        (tmp_path / f"{name}.ab1").write_bytes(abi(simulate(letters), name))
    report(browser, tmp_path, {}, *sorted(tmp_path.glob("*.ab1")), "--group", "(c)_")
    assert texts(browser, "figcaption") == ["c_F.ab1", "c_R.ab1, reversed"]
    # Under the middle of the band, the tallest curve is that of the new letter.
    script = """return [...document.querySelectorAll("figure svg")].map(svg => {
        const band = svg.querySelector("rect").getBBox(), x = band.x + band.width / 2;
        const near = line => [...line.points].filter(point => Math.abs(point.x - x) < 3);
        const top = line => Math.min(...near(line).map(point => point.y));
        const lines = [...svg.querySelectorAll("polyline")];
        return lines.sort((a, b) => top(a) - top(b))[0].classList[0];
    })"""
    assert browser.execute_script(script) == [CHANGED[300]] * 2


def test_names_stay_text_and_nothing_is_fetched(browser, tmp_path):
    (gff := tmp_path / "a.gff").write_text("r\t.\tsite\t9\t600\t.\t+\t.\tName=<i>x</i>\n")
    report(browser, tmp_path, {MARKUP: CHANGED}, "--annotation", gff, name=MARKUP)
    assert browser.title == f"Comparison with {MARKUP}"
    assert texts(browser, "#verdicts td:nth-child(2)") == [MARKUP]
    assert texts(browser, ".changes td:nth-child(3)") == ["in <i>x</i>"]
    assert (len(texts(browser, "img")), texts(browser, "b, i, script")) == (1, [])
    assert not browser.execute_script("return performance.getEntriesByType('resource')")


@pytest.mark.filterwarnings("default::pairalign.PairalignWarning")
def test_many_changes_are_bounded_and_counted(browser, tmp_path, monkeypatch):
    monkeypatch.setattr(html, "_MOST_LINES", 30)
    report(browser, tmp_path, {"far": mutated(random.Random(2), LETTERS, 0.1)})
    assert (len(texts(browser, ".where")), len(texts(browser, "pre"))) == (30, 24)
    assert "more lines are left out" in texts(browser, "section p")[-1]
