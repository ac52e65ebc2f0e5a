"""The burns of a result become tables and sentences, in which attitude-control impulses are only summed."""

import math
from typing import Any

import pandas as pd

from propagators import Epoch
from verify.formats.burns.burn_columns import RTN
from verify.report.wording import clipped, counted, quantity, short
from verify.verdict.lifetime_budget import label_purposes
from verify.verdict.result import Result

# For each column of changes, this has the name in burns.csv and the decimals to keep.
_CHANGES = {"Δa (m)": ("delta_a_m", 3), "Δe": ("delta_e", 10), "Δi (deg)": ("delta_i_deg", 7)}
_COLUMNS = ("Δv R, T, N (m/s)", "Duration (s)", "Propellant (kg)", *_CHANGES, "Label")
LONGEST_LABEL = 60


def burn_columns(result: Result) -> list[str]:
    """Return the titles of the table of burns. Only a case with fixed thrusters has a column for them."""
    return ["Epoch (UTC)", *["Thruster"] * bool(result.case.thrusters), *_COLUMNS]


def burn_rows(result: Result, most: int) -> list[list[str]]:
    """Return a row for each of the first `most` manoeuvres. Attitude-control impulses are left to burns.csv."""
    return [_burn_row(burn) for burn in result._manoeuvres.head(most).to_dict("records")]


def _burn_row(burn: dict[Any, Any]) -> list[str]:
    changes = []
    for name, decimals in _CHANGES.values():
        planned, achieved = (round(burn[f"{which}_{name}"], decimals) for which in ("expected", "achieved"))
        changes.append(short(planned) if math.isnan(achieved) else f"{short(achieved)} ({short(planned)})")
    delta_v = ", ".join(short(round(burn[name], 7)) for name in RTN)
    epoch = Epoch.parse(burn["epoch"]).iso(0)
    label = clipped(burn["label"], LONGEST_LABEL)
    thruster = [clipped(burn["thruster"], LONGEST_LABEL)] if "thruster" in burn else []
    return [epoch, *thruster, delta_v, short(burn["duration_s"]), short(burn["propellant_kg"]), *changes, label]


def by_purpose(burns: pd.DataFrame, most: int) -> list[tuple[str, pd.DataFrame]]:
    """Group burns into at `most` so many purposes."""
    groups = burns.groupby(burns["label"].map(label_purposes(burns, most)), sort=False)
    return [(clipped(str(name), LONGEST_LABEL), part) for name, part in groups]


def burn_counts(result: Result) -> str:
    """Say how many manoeuvres and attitude-control impulses there are, and how much propellant they use."""
    text, impulses = counted(len(result._manoeuvres), "manoeuvre"), len(result.burns) - len(result._manoeuvres)
    text += f" and {counted(impulses, 'attitude-control impulse')}" * bool(impulses)
    return f"{text}, {quantity(result.total_propellant_kg, 'kg')} of propellant" if len(result.burns) else text


def _total(burns: pd.DataFrame, noun: str) -> str:
    delta_v, propellant = burns["delta_v_m_s"].sum(), burns["propellant_kg"].sum()
    return f"{counted(len(burns), noun)}, {delta_v:.4g} m/s, {propellant:.4g} kg"


def thrusting(result: Result) -> str:
    """Sum up the manoeuvres and the attitude-control impulses, which get no command."""
    attitude = result.burns.drop(result._manoeuvres.index)
    text = f"{_total(result._manoeuvres, 'burn')}; "
    if attitude.empty:
        return f"{text}no attitude-control impulse."
    largest = attitude["delta_v_m_s"].max()
    return f"{text}{_total(attitude, 'attitude-control impulse')}, the largest {largest:.3g} m/s, with no command."


def burn_caption(result: Result) -> str:
    """Give the count, delta-v and propellant of the manoeuvres, and apart from them those of attitude control."""
    manoeuvres = result._manoeuvres
    caption = _total(manoeuvres, "burn")
    if len(attitude := result.burns.drop(manoeuvres.index)):
        caption += f", and {_total(attitude, 'attitude-control impulse')}"
    return caption if result.job == "plan" or manoeuvres.empty else f"{caption}. Changes are achieved (planned)."
