"""Margins are taken as shares of their limits, so that different units compare. Checks are as in result.json."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

CheckEntry: TypeAlias = Mapping[str, Any]


def lacks_evidence(check: CheckEntry) -> bool:
    """Tell whether a check fails though nothing that was measured breaks its limit. Then it has no margin to show."""
    return not check["passed"] and not (check["margin"] is not None and check["margin"] < 0)


def margin_percent(check: CheckEntry) -> float | None:
    """Return the margin in percent of the limit. It is None without evidence, or with a limit of zero."""
    margin = check["margin"]
    if margin is None or not math.isfinite(margin) or not check["limit"] or lacks_evidence(check):
        return None
    share = 100 * margin / abs(check["limit"])
    return max(share, 0.0) if check["passed"] else share  # a pass may be over by a rounding error


def tightest(checks: Sequence[CheckEntry]) -> CheckEntry | None:
    """Return the check with the least of its limit left. Failed ones come first, led by any that allows nothing."""
    failed = [check for check in checks if not check["passed"]]
    absolute = [check for check in failed if not check["limit"] and not lacks_evidence(check)]
    measured = [check for check in failed or checks if margin_percent(check) is not None]
    ranked = sorted(measured, key=lambda check: margin_percent(check) or 0.0)
    return next(iter(absolute + ranked + failed), None)
