"""What the package logs shows above the progress bar, and like it only on a terminal."""

import logging
import sys

import pytest

from verify.cli.progress import progress_bar


@pytest.mark.parametrize("on_a_terminal", [True, False])
def test_a_notice_shows_only_on_a_terminal_and_while_the_bar_does(on_a_terminal, capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: on_a_terminal)
    log = logging.getLogger("verify.jobs")
    with progress_bar("sample"):
        log.info("During.")
    log.info("After.")
    out, shown = capsys.readouterr()
    assert (out, shown.count("During."), "After." in shown) == ("", on_a_terminal, False)
