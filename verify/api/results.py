"""The results that the API returns can also show themselves, and be opened again from their folders."""

import io
import os
from abc import ABC, abstractmethod
from dataclasses import fields
from itertools import chain
from pathlib import Path
from typing import Any, Self, get_args

import pandas as pd
import plotly.graph_objects as go
from rich.console import Console

from propagators import InputError
from verify.jobs.campaign import result as campaign_result
from verify.report.campaign import files as campaign_files
from verify.report.campaign import plots as campaign_plots
from verify.report.campaign.terminal import print_campaign
from verify.report.run import review_page
from verify.report.run.plots import Plot
from verify.report.run.terminal import print_result
from verify.report.side_by_side import side_by_side
from verify.report.staging import replace_file
from verify.report.stored.stored_campaign import read_campaign
from verify.report.stored.stored_folder import StoredFolder
from verify.report.stored.stored_run import read_run
from verify.verdict import result as run_result

_IN_A_NOTEBOOK = '<pre style="white-space: pre; overflow-x: auto; line-height: normal">{code}</pre>'


class _Presented(ABC):
    """Runs and campaigns are plotted, compared and reported alike."""

    @classmethod
    def _of(cls, result: Any) -> Self:
        return cls(**{field.name: getattr(result, field.name) for field in fields(result)})

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """Return the content of result.json."""

    @abstractmethod
    def _plots(self) -> dict[str, Plot]:
        """Return the report's plots, by their titles."""

    @abstractmethod
    def _page(self) -> str:
        """Return the HTML of the report."""

    @abstractmethod
    def _print(self, console: Console) -> None:
        """Print what the command line would."""

    def plots(self) -> dict[str, go.Figure]:
        """Return all of the report's Plotly figures, by their titles."""
        return {title: plot.figure for title, plot in self._plots().items()}

    def plot(self, name: str | None = None) -> go.Figure:
        """Return one of the report's Plotly figures, by default the first.

        `name` is a quantity such as "ground_track", or words of a title. If none fits, a `KeyError` lists the titles.
        """
        plots, words = self._plots(), (name or "").replace("_", " ").lower()
        of_quantity = (plot for plot in plots.values() if plot.quantity == name)
        for plot in chain(of_quantity, (plots[title] for title in plots if words in title.lower())):
            return plot.figure
        raise KeyError(f"there is no plot {name}, only: {'; '.join(plots)}" if plots else "the result has no plots")

    def write_report(self, path: str | os.PathLike[str]) -> None:
        """Write the report as one HTML file, in place of any that is there."""
        replace_file(Path(path), self._page())

    def compare(self, other: "Result | Campaign") -> pd.DataFrame:
        """Return a table with this result as `first`, the other as `second`, and the `change` of each number.

        The part "outcome" has the verdict, the totals and each check's worst value. The parts "case", "inputs", "data",
        "engine" and "versions" have only what differs.
        """
        return side_by_side(self.to_dict(), other.to_dict())

    def _repr_html_(self) -> str:
        console = Console(file=io.StringIO(), record=True, force_jupyter=False)
        self._print(console)
        return console.export_html(code_format=_IN_A_NOTEBOOK, inline_styles=True)


class Result(run_result.Result, _Presented):
    """A result is what `run`, `plan`, `propagate` and `assess` return. Its tables have the columns of the files."""

    def _plots(self) -> dict[str, Plot]:
        return review_page.all_plots(self)

    def _page(self) -> str:
        return review_page.render(self)

    def _print(self, console: Console) -> None:
        print_result(console, self)


class Campaign(campaign_result.Campaign, _Presented):
    """A campaign's result holds its cells and their verdicts. `campaign` returns it."""

    def _plots(self) -> dict[str, Plot]:
        return {title: Plot(figure) for title, figure in campaign_plots.figures(self).items()}

    def _page(self) -> str:
        return campaign_files.render(self)

    def _print(self, console: Console) -> None:
        print_campaign(console, self)


def load_result(folder: str | os.PathLike[str]) -> Result | Campaign:
    """Open the folder of a run, plan, propagation, assessment or campaign, of this or any earlier release.

    The verdict is the stored one. Nothing is flown, no strategy's code runs, and the case's own files need not exist.
    """
    stored = StoredFolder(Path(folder))
    if stored.job == "campaign":
        return Campaign._of(read_campaign(stored))
    if stored.job not in get_args(run_result.Job):
        raise InputError(f"{stored.path} holds the result of `{stored.job}`. Read its result.json and its tables.")
    return Result._of(read_run(stored))
