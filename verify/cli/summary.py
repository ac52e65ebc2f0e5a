"""On several cases, `run` shows one progress bar, prints one summary, and writes the index page."""

import os
from collections import Counter
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

from rich.console import Console

from propagators import InputError
from propagators.cores import usable_cores
from verify.api.case_files import cases_under
from verify.api.several_cases import run_all
from verify.api.single_case import Options
from verify.case.schema import Case
from verify.case.shipped_cases import shipped_cases
from verify.cli.one_case import folders, loaded
from verify.cli.options import FAILED, PASSED, RESULTS, complain
from verify.cli.progress import progress_bar
from verify.report import margins, wording
from verify.report.index import INDEX, require_index_usable, write_index
from verify.report.staging import to_json
from verify.report.terminal import print_table, say, say_verdict

_COLUMNS = (
    "Case",
    "Verdict",
    "Expected",
    "Tightest check",
    "Margin",
    "Unit",
    "Δv (m/s)",
    "Warnings",
    "Not judged",
    "Decision",
)


def work(
    sources: Sequence[str], out: Path | None, as_json: bool, export: str | None, workers: int | None, **options: Any
) -> int:
    """Run the cases that `sources` name or hold, and return the gravest exit status of any."""
    sources = [case for source in sources for case in _cases_of(source)]
    home, contents, statuses = out or RESULTS, dict[int, dict[str, Any]](), [PASSED]
    require_index_usable(home)

    def give_up(row: int, name: str, error: Exception) -> None:
        status, message = complain(error, name)
        statuses.append(status)
        contents[row] = {"case": name, "verdict": None, "error": message}

    cases: dict[int, Case] = {}
    for row, source in enumerate(sources):
        try:
            cases[row] = loaded(source, export)
        except Exception as error:
            give_up(row, source, error)
    rows, places = list(cases), folders("run", list(cases.values()), home, each_its_own=True)
    workers = max(min(workers or usable_cores(), len(cases)), 1)
    outcomes = run_all(list(cases.values()), places, Options(**options), workers)
    with progress_bar(wording.counted(len(cases), "case")) as progress, closing(outcomes):
        for finished, (number, outcome) in enumerate(outcomes, 1):
            progress(finished / len(cases))
            if isinstance(outcome, Exception):
                give_up(rows[number], cases[rows[number]].name, outcome)
            else:
                contents[rows[number]] = outcome.to_dict()
                statuses.append(PASSED if outcome.verdict == "pass" else FAILED)
    place_of = dict(zip(rows, places, strict=True))
    entries = [(contents[row], place_of.get(row, home)) for row in range(len(sources))]
    if as_json:
        print(to_json([content for content, _ in entries]))
    else:
        _print_summary(Console(), [content for content, _ in entries], home)
    write_index(entries, home)
    return max(statuses)


def _cases_of(source: str) -> list[str]:
    if not is_folder(source):
        return [source]
    try:
        found = cases_under(Path(source))
    except OSError as error:
        raise InputError(f"cannot read {error.filename} ({error.strerror}). Name the case files instead.") from None
    if not found:
        raise InputError(f"the folder {source} holds no .toml file. `orbit-verify cases copy NAME` writes one.")
    return [str(path) for path in found]


def is_folder(source: str) -> bool:
    """Tell whether a source is a folder. A shipped case's name is not, though `--out` may have made such a folder."""
    return os.path.isdir(source) and source not in shipped_cases()  # noqa: PTH112 - no error on an impossible name


def _print_summary(console: Console, contents: Sequence[dict[str, Any]], home: Path) -> None:
    print_table(console, _COLUMNS, [_row(content) for content in contents])
    say(console)
    for content in contents:
        for entry in content.get("explanation", ()):
            say(console, f"{content['case']}: {wording.gap(entry)}. {entry['summary']}")
        if text := wording.hindsight(content.get("figures", {})):
            say(console, f"{content['case']}: {text}")
    counts = Counter(content["verdict"] for content in contents)
    tally = f"{counts['pass']} passed, {counts['fail']} failed"
    tally += f", {counts[None]} without a result" * bool(counts[None])
    verdict = "pass" if counts["pass"] == len(contents) else "fail"
    say_verdict(console, f"{verdict.upper()}: {tally}", verdict)
    say(console, f"Index: {home / INDEX}")


def _row(content: dict[str, Any]) -> list[str]:
    if "error" in content:
        return [content["case"], "NO RESULT", *[""] * (len(_COLUMNS) - 2)]
    check = margins.tightest(content["checks"])
    margin = None if check is None or margins.lacks_evidence(check) else check["margin"]
    return [
        content["case"],
        "pass" if content["verdict"] == "pass" else "FAIL",
        content["expect"],
        check["name"] if check else "",
        wording.short(margin),
        check["unit"] if check else "",
        wording.short(content["total_delta_v_m_s"]),
        str(len(content["warnings"])),
        str(len(content["not_judged"])),
        content["decision"] or "",
    ]
