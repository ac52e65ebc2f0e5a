"""Margins as shares of their limits, so that checks in different units compare. Checks are as in result.json."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

CheckEntry: TypeAlias = Mapping[str, Any]


def margin_percent(check: CheckEntry) -> float | None:
    """None without a value, with a limit of zero, or if the check fails within its limit, for want of evidence."""
    margin = check["margin"]
    if margin is None or not math.isfinite(margin) or not check["limit"]:
        return None
    if check["passed"]:
        return max(100 * margin / abs(check["limit"]), 0.0)  # it may be over by a rounding error
    return 100 * margin / abs(check["limit"]) if margin < 0 else None


def tightest(checks: Sequence[CheckEntry]) -> CheckEntry | None:
    """The check with the least of its limit left. If any failed, it is one of those."""
    failed = [check for check in checks if not check["passed"]]
    ranked = [check for check in failed or checks if margin_percent(check) is not None]
    return min(ranked, key=lambda check: margin_percent(check) or 0.0, default=failed[0] if failed else None)
