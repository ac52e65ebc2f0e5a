"""The pages in headless Chromium."""

import os
import re
from pathlib import Path

import pytest

from tests.report.browser import CHROMIUM, chromium
from tests.report.samples import MARKUP, drifting, low, marked_up
from verify.report.index import write_index
from verify.report.run.files import write_result

pytestmark = pytest.mark.slow(seconds=5)

PLOTS = "[...document.querySelectorAll('.plot')]"
FIRST = "document.querySelector('#plots ~ figure .plot')"
WIDTHS = f"{PLOTS}.map(plot => plot.querySelector('svg').width.baseVal.value)"


@pytest.fixture(scope="module")
def tab(tmp_path_factory):
    if CHROMIUM is None:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("there is no chromium on PATH")
    with chromium(tmp_path_factory.mktemp("profile")) as tab:
        yield tab


def show(tab, result, width=1200):
    write_result(result, Path("out"))
    tab.open(Path("out/report.html"), width)


def box(tab, element):
    return tab.value(f"{element}.getBoundingClientRect().toJSON()")


@pytest.mark.parametrize(("flight", "count"), [(drifting, 4), (low, 4)], ids=["geo", "leo"])
def test_the_plots_are_drawn_offline_and_without_errors(tab, flight, count):
    show(tab, flight())
    lengths = tab.value(
        f"{PLOTS}.map(plot => Math.max(...[...plot.querySelectorAll('.trace path')].map(p => p.getTotalLength())))"
    )
    assert len(lengths) == count
    assert min(lengths) > 100
    lines = f"[...{FIRST}.querySelectorAll('.trace .js-line')]"
    _, flown, look_ahead, *_ = tab.value(f"{lines}.map(line => line.getBBox().width)")
    assert flown + look_ahead > 800
    assert tab.errors == []
    assert tab.requests == [Path("out/report.html").resolve().as_uri()]
    for target in tab.value("[...document.links].map(link => link.getAttribute('href'))"):
        assert tab.value(f"!!document.getElementById('{target[1:]}')") or Path("out", target).is_file()
    buttons = tab.value(f"[...{FIRST}.querySelectorAll('.modebar-btn')].map(button => button.dataset.title)")
    assert "Zoom" in buttons
    assert not re.search("share|cloud", " ".join(buttons), re.IGNORECASE)
    tiles, scope = (box(tab, f"document.querySelector('.{name}')") for name in ("tiles", "facts"))
    assert tiles["bottom"] - scope["height"] < 400
    assert tiles["bottom"] < 600  # on a laptop's first screen


def test_dragging_zooms_and_a_double_click_goes_back(tab):
    show(tab, drifting())
    tab.value(f"{FIRST}.scrollIntoView()")
    span = f"(([a, b]) => Date.parse(b) - Date.parse(a))({FIRST}.layout.xaxis.range)"
    widths = f"[...{FIRST}.querySelectorAll('.js-line')].map(line => line.getAttribute('d'))"
    whole, curves, area = tab.value(span), tab.value(widths), box(tab, f"{FIRST}.querySelector('.nsewdrag')")
    left, right, y = area["x"] + area["width"] / 4, area["x"] + area["width"] / 2, area["y"] + area["height"] / 2
    tab.mouse("Pressed", left, y, button="left", clickCount=1)
    tab.mouse("Moved", right, y, button="left")
    tab.mouse("Released", right, y, button="left", clickCount=1)
    tab.wait_for(f"{span} < {whole}")
    assert tab.value(span) == pytest.approx(whole / 4, rel=0.02)
    assert tab.value(widths)[0] != curves[0]
    # A busy machine may be slow between two clicks.
    tab.value(f"{FIRST}._context.doubleClickDelay = 60000")
    for _ in range(2):
        tab.mouse("Pressed", left, y, button="left", clickCount=1)
        tab.mouse("Released", left, y, button="left", clickCount=1)
    tab.wait_for(f"{span} >= {0.9 * whole}")
    assert tab.errors == []


def test_users_text_is_shown_as_typed(tab):
    show(tab, marked_up())
    assert tab.errors == []
    assert tab.value("document.getElementById('typed')") is None
    assert tab.value("document.querySelector('h1').textContent") == MARKUP
    assert (
        tab.value(f"{PLOTS}.at(-1).querySelector('.legendtext').textContent") == f"{MARKUP}: the bars add up to 0.1 m/s"
    )
    marks = f"{FIRST}.data.findIndex(trace => trace.name == 'prograde burn')"
    tab.value(f"Plotly.Fx.hover({FIRST}, [{{curveNumber: {marks}, pointNumber: 0}}])")
    assert MARKUP in tab.value(f"{FIRST}.querySelector('.hovertext').textContent")


def test_the_page_fits_a_narrow_window_and_paper(tab):
    show(tab, marked_up(), width=400)
    assert tab.value("document.documentElement.scrollWidth") <= 400
    cells = "[...document.querySelectorAll('[data-column=Limit], [data-column=Margin]')]"
    assert max(tab.value(f"{cells}.map(cell => cell.getBoundingClientRect().right)")) <= 400
    on_screen = tab.value(WIDTHS)
    tab.value(
        f"addEventListener('beforeprint', () => window.onPaper = [{WIDTHS}, document.querySelector('details').open])"
    )
    assert 3 <= len(re.findall(rb"/Type /Page\b", tab.pdf())) <= 6
    assert tab.value("onPaper") == [[875] * 4, True]
    tab.settle()
    assert tab.value(WIDTHS) == on_screen
    assert tab.errors == []


def test_the_index_leads_to_a_report_after_its_folder_is_moved(tab):
    write_result(low(), folder := Path("out", "a #1"))
    write_index([(low().to_dict(), folder)] * 2, Path("out"))
    moved = Path("out").rename("sent")
    tab.open(moved / "index.html")
    assert tab.errors == []
    assert tab.value("document.links[0].href") == (moved / "a #1" / "report.html").resolve().as_uri()
