"""A campaign is written to these files, and a member to a case file."""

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
from verify.report.run.files import FILES
from verify.report.staging import replace_file

CAMPAIGN_FILES = ("members.csv", "report.html", "result.json")
BATCH_FOLDER = "batches"

_LONGEST_STEM = 60  # characters of the campaign's name, so that the member's number is never cut off


def write_campaign(result: Campaign, folder: Path) -> None:
    """Write members.csv, report.html and result.json, all or none."""
    charts, most = campaign_plots.figures(result), campaign_plots.MOST_CELLS_DRAWN
    page = render_page("campaign.html.jinja", charts, result=result, text=campaign_wording, most_cells_drawn=most)
    files = {"members.csv": result.members, "report.html": page, "result.json": result.to_dict()}
    write_files(folder, FILES, files.items())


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
