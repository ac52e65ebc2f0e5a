"""Which of the random errors account for the loss of margin."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy.stats import spearmanr

from verify.jobs.campaign.member_summary import MemberSummary

_CHANCE = 0.01  # of naming any one driver that is none
_STANDARD_ERRORS = 3


def life_long_drivers(drawn: Sequence[Mapping[str, float]], lives: Sequence[MemberSummary]) -> list[dict[str, Any]]:
    """The rank correlation of each draw with the margin, the strongest first.

    An error that hurts with either sign shows only in its distance from the median, so that is tried too.
    """
    margins, rows = np.array([life.margin_percent for life in lives]), []
    for name in drawn[0] if len(lives) > 3 and len(set(margins)) > 1 else ():
        values = np.array([each[name] for each in drawn])
        forms = {"value": values, "size": np.abs(values - np.median(values))}
        tests = {form: spearmanr(x, margins) for form, x in forms.items() if np.ptp(x)}
        if tests:
            form, test = max(tests.items(), key=lambda item: abs(item[1].statistic))
            significant = bool(len(tests) * test.pvalue < _CHANCE)
            rows.append({"source": name, "by": form, "correlation": float(test.statistic), "significant": significant})
    return sorted(rows, key=lambda row: -abs(row["correlation"]))


def noise_drivers(
    lives: Sequence[MemberSummary], without: Mapping[str, Sequence[MemberSummary]]
) -> list[dict[str, Any]]:
    """What the same members gain when one noise is switched off, the largest gain first.

    They are the first members, not the worst: those would improve under any change at all.
    """
    rows: list[dict[str, Any]] = []
    for name, others in without.items():
        pairs = [(lives[other.member], other) for other in others]
        gains = np.array([off.margin_percent - on.margin_percent for on, off in pairs if on.finished and off.finished])
        gain = float(gains.mean()) if gains.size else np.nan
        error = float(gains.std(ddof=1) / np.sqrt(gains.size)) if gains.size > 1 else np.nan
        rows.append(
            {
                "source": name,
                "members": len(pairs),
                "margin_gain_percent": gain,
                "standard_error_percent": error,
                "failed_with": sum(on.outcome != "inside" for on, _ in pairs),
                "failed_without": sum(off.outcome != "inside" for _, off in pairs),
                "significant": bool(gains.size > 3 and gain > _STANDARD_ERRORS * error),
            }
        )
    return sorted(rows, key=lambda row: -np.nan_to_num(row["margin_gain_percent"]))
