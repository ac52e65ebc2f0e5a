"""A campaign is written to these files, and a member to a case file."""

import gzip
import json
from collections.abc import Sequence
from pathlib import Path

import tomlkit

from propagators import InputError
from verify.case.schema import Case
from verify.inputs.users_text import file_name
from verify.jobs.campaign.result import Campaign
from verify.report.campaign import plots as campaign_plots
from verify.report.campaign import wording as campaign_wording
from verify.report.folder import write_files
from verify.report.page import render_page
from verify.report.run.files import FILES, LIVES_FILE
from verify.report.staging import replace_file

CAMPAIGN_FILES = ("members.csv", LIVES_FILE, "report.html", "result.json")
LIVES_FORMAT = 1
BATCH_FOLDER = "batches"

_LONGEST_STEM = 60  # characters of the campaign's name, so that the member's number is never cut off


def write_campaign(result: Campaign, folder: Path) -> None:
    """Write the campaign's files, all or none."""
    contents = result.members, _lives(result), render(result), result.to_dict()
    write_files(folder, FILES, zip(CAMPAIGN_FILES, contents, strict=True))


def render(result: Campaign) -> str:
    """Return the HTML of the report, which holds its plots and needs no other file."""
    charts, most = campaign_plots.figures(result), campaign_plots.MOST_CELLS_DRAWN
    return render_page("campaign.html.jinja", charts, result=result, text=campaign_wording, most_cells_drawn=most)


def _lives(result: Campaign) -> bytes:
    """Return what was kept of every flight, from which the campaign can be opened again."""
    cells = [
        {
            "draws": cell.draws,
            "lives": [life.to_record() for life in cell.lives],
            "without_noise": {name: [life.to_record() for life in lives] for name, lives in cell.without_noise.items()},
        }
        for cell in result.cells
    ]
    return gzip.compress(json.dumps({"schema_version": LIVES_FORMAT, "cells": cells}).encode(), 3, mtime=0)


def write_members(members: Sequence[Case], folder: Path) -> list[Path]:
    """Write a case file for each member. One that is there with other content may have been edited, and is refused."""
    texts = {}
    for member in members:
        stem, _, number = member.name.rpartition("-member-")
        texts[f"{file_name(stem)[:_LONGEST_STEM]}-member-{number}.toml"] = tomlkit.dumps(member.to_table())
    for name, text in texts.items():
        if (path := folder / name).is_file() and path.read_text(encoding="utf-8", errors="replace") != text:
            raise InputError(f"{path} exists already, with other content. Remove it, or use another --out.")
    for name, text in texts.items():
        replace_file(folder / name, text)
    return [folder / name for name in texts]
