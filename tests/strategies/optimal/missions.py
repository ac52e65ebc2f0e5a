"""The shipped GEO missions of the optimal strategy, with changes."""

import tomllib

import verify
from tests.sample_cases import merged
from verify.case.shipped_cases import shipped_cases


def mission(name, **changes):
    return merged(tomllib.loads(shipped_cases()[f"geo/{name}"].read_text(encoding="utf-8")), **changes)


def fly(name, **changes):
    return verify.run(mission(name, **changes), engine="ensemble")


def its_warnings(result):
    return [warning for warning in result.warnings if "optimal" in warning]
