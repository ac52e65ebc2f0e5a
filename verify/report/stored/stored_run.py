"""The result of `run`, `plan`, `propagate` or `assess` is read from its folder."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from propagators import Epoch
from verify.case.schema import Case
from verify.comparators.check import Check
from verify.formats.burns.burn_columns import COMPONENTS, RTN
from verify.report.run.histories_file import HISTORIES_FILE, HISTORIES_FORMAT, with_histories
from verify.report.stored.release_0_1 import comparisons_from_tables
from verify.report.stored.stored_folder import MAIN, StoredFolder
from verify.verdict.needs import NotJudged
from verify.verdict.result import RESULT_FORMAT, Result
from verify.verdict.result_tables import TRAJECTORY_FORMAT, burn_columns


def read_run(folder: StoredFolder) -> Result:
    """Return the result. A table whose file has been removed is None."""
    content, trajectory = folder.content, folder.tree("trajectory.nc", TRAJECTORY_FORMAT)
    with folder.reading(MAIN):
        folder.require_format(MAIN, content["schema_version"], RESULT_FORMAT)
        case, stopped_at = folder.case(), content.get("stopped_at")
        result = Result(
            job=content["job"],
            case=case,
            checks=tuple(map(Check.from_record, content["checks"])),
            burns=_burn_table(case, content["burns"]),
            nodes=folder.table("nodes.csv"),
            prediction=folder.table("prediction.csv"),
            trajectory=None if trajectory is None else trajectory.to_dataset(),
            final_state=content["final_state"],
            figures=content["figures"],
            warnings=folder.warnings(),
            provenance=content["provenance"],
            _comparisons=(),
            commands=tuple(content["commands"]),
            explanation=tuple(content["explanation"]),
            not_judged=tuple(NotJudged(**each) for each in content.get("not_judged", ())),
            basis=content.get("basis", {}),
            _doubts=() if folder.is_from_release_0_1 else tuple(content["doubts"]),
            _stopped_at=Epoch.parse(stopped_at) if stopped_at else None,
        )
        folder.require_verdict(result.verdict)
        if folder.is_from_release_0_1:
            last = Epoch.parse(result.final_state["epoch"]) if result.final_state else case.end
            stop = last if last < case.end else None
            return replace(result, _comparisons=comparisons_from_tables(result), _stopped_at=stop)
    with folder.reading(HISTORIES_FILE):
        histories = folder.tree(HISTORIES_FILE, HISTORIES_FORMAT)
        return result if histories is None else with_histories(result, histories)


def _burn_table(case: Case, entries: list[dict[str, Any]]) -> pd.DataFrame:
    """The burns come from result.json, since burns.csv alters a label that a spreadsheet would take for a formula."""
    columns, rows = burn_columns(case), []
    for entry in entries:
        vectors = dict(zip((*COMPONENTS, *RTN), entry["commanded_m_s"] + entry["delta_v_rtn_m_s"], strict=True))
        values = map((entry | vectors).__getitem__, columns)
        rows.append([np.nan if value is None else value for value in values])
    return pd.DataFrame(rows, columns=columns)
