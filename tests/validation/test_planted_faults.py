"""Proof that the verifier can say no: each fault is planted in a good plan, and must fail the check that is for it.

The plans are the built-in strategies', handed over as a user's would be: a burn list that says what each burn is for,
and a prediction file. Both fly in Orekit with full forces. README.md here holds the table of what must catch what.
"""

import math
import re
from dataclasses import astuple, dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import verify
from propagators import Leg, States
from propagators.elements import Keplerian, semi_major_axis
from tests.sample_cases import SPACECRAFT, after, merged
from verify.dynamics.kernels.oblateness import mean_of, osculating
from verify.formats.burns.burn_columns import COMPONENTS, RTN
from verify.simulation.setup import Setup

PAGE = Path(__file__).with_name("README.md")

# The boxes and tolerances are those of the shipped cases for Sentinel-3 and for an ordinary GEO satellite.
# 3e-6 of eccentricity is 20 m of height, and 5 % is twice the usual error of a thruster.
CASES = {
    "LEO": {
        "duration_days": 6,
        "spacecraft": SPACECRAFT | {"mass_kg": 1250, "thrust_n": 4},
        "initial": {
            "epoch": "2023-03-01T00:00:00",
            "on_reference": True,
            "ground_track_offset_km": 0.5,
            "semi_major_axis_offset_m": -10,
        },
        "planning": {"weather": "observed"},
        "strategies": [{"kind": "local-time", "inclination_change_deg": 0.01}, {"kind": "ground-track"}],
        "ground_track": {
            "repeat_revolutions": 385,
            "repeat_days": 27,
            "reference_longitude_deg": 0.625065,
            "half_width_km": 1,
            "tolerance_km": 0.3,
        },
        "local_time": {"node": "ascending", "reference": "22:00:00", "half_width_s": 90, "tolerance_s": 1},
        "eccentricity": {"half_width": 1.5e-4, "tolerance": 3e-6},
        "burn_effects": {"tolerance_percent": 5},
    },
    "GEO": {
        "duration_days": 28,
        "spacecraft": SPACECRAFT | {"mass_kg": 2000, "srp_area_m2": 50, "thrust_n": 10, "isp_s": 290},
        "initial": {"epoch": "2024-01-01T00:00:00", "on_reference": True},
        "strategies": [{"kind": "geo-north-south"}, {"kind": "geo-east-west"}],
        "geo_box": {
            "longitude_deg": 117,
            "longitude_half_width_deg": 0.05,
            "latitude_half_width_deg": 0.05,
            "tolerance_deg": 0.005,
        },
        "burn_effects": {"tolerance_percent": 5},
    },
}
SLOW = {"LEO": pytest.mark.slow(seconds=3), "GEO": ()}


@dataclass(frozen=True)
class Handover:
    case: dict
    burns: pd.DataFrame
    prediction: pd.DataFrame

    def fly(self):
        self.burns.to_csv("burns.csv", index=False)
        self.prediction.to_csv("prediction.csv", index=False)
        return verify.run(merged(self.case, burns_file="burns.csv", prediction_file="prediction.csv"))

    def with_burn(self, row, **columns):
        burns = self.burns.copy()
        burns.loc[row, list(columns)] = list(columns.values())
        return replace(self, burns=burns)

    def scaled(self, row, factor):
        return self.with_burn(row, **{name: factor * self.burns.loc[row, name] for name in COMPONENTS})

    def first_burn(self, label):
        return list(self.burns["label"]).index(label)

    def late(self, row):
        half_period = math.pi * math.sqrt(self.case["initial"]["semi_major_axis_km"] ** 3 / 398600.4418)
        return self.with_burn(row, epoch=after(half_period, self.burns.loc[row, "epoch"]))

    def as_osculating(self, averaged):
        """The elements lack J2's short-period terms. If `averaged`, the size also lacks those of the Sun and Moon."""
        initial = {"elements": "osculating"}
        if averaged:
            setup = Setup.of(verify.load_case(self.case), None)
            start, spacecraft = setup.start, setup.case.spacecraft.build()
            legs = [Leg(start, start.epoch + half, spacecraft, sample_step=600) for half in (-43200, 43200)]
            day = States.join([flown.samples for flown in setup.engine.propagate(legs)])
            sizes = semi_major_axis(day.position, day.velocity, setup.environment.gravity.mu)
            initial["semi_major_axis_km"] = float(sizes.mean()) / 1e3
        return replace(self, case=merged(self.case, initial=initial))

    def shifted(self, column):
        tolerance = verify.load_case(self.case).boxed_quantities[column]
        return replace(self, prediction=self.prediction.assign(**{column: self.prediction[column] + 2 * tolerance}))


def mean_elements(setup):
    """`[initial]` for the same start."""
    field, start = setup.environment.gravity, setup.start
    turn = setup.environment.earth.true_equator(start.epoch.seconds)
    wanted = guess = np.array([turn @ start.position, turn @ start.velocity])
    for _ in range(4):
        mean = mean_of(field, Keplerian.from_cartesian(*guess, field.mu))
        guess = guess + wanted - np.array(osculating(field, mean).cartesian(field.mu))
    position, velocity = np.array(mean.cartesian(field.mu)) @ turn
    a, e, *angles = map(float, astuple(Keplerian.from_cartesian(position, velocity, field.mu)))
    names = "inclination_deg", "raan_deg", "argument_of_perigee_deg", "mean_anomaly_deg"
    head = {"epoch": str(start.epoch), "frame": "GCRF", "elements": "mean", "semi_major_axis_km": a / 1e3}
    return head | {"eccentricity": e} | {n: math.degrees(v) % 360 for n, v in zip(names, angles, strict=True)}


@pytest.fixture(scope="module")
def good_plan():
    @cache
    def start(orbit):
        return mean_elements(Setup.of(verify.load_case(CASES[orbit]), None))

    @cache
    def of(orbit, burn_model="impulsive"):
        case = CASES[orbit] | {"initial": start(orbit), "burn_model": burn_model}
        plan = verify.plan(case)
        planned = plan.burns
        normal = planned[RTN[2]].abs() > planned[RTN[1]].abs()
        burns = (
            planned[["epoch", *RTN]]
            .set_axis(["epoch", *COMPONENTS], axis=1)
            .assign(
                frame="RTN",
                label=np.where(normal, "normal burn", "along-track burn"),
                planned_delta_a_m=planned["expected_delta_a_m"].mask(normal),
                planned_delta_i_deg=planned["expected_delta_i_deg"].where(normal),
            )
        )
        return Handover(case | {"strategies": []}, burns, plan.prediction)

    return of


OF_BURNS = {
    "Wrong sign": lambda plan, row: plan.scaled(row, -1),
    "Wrong frame: RTN numbers labelled VNC": lambda plan, row: plan.with_burn(row, frame="VNC"),
    "10 % too large": lambda plan, row: plan.scaled(row, 1.1),
    "Left out": lambda plan, row: replace(plan, burns=plan.burns.drop(row)),
    "Half an orbit late": Handover.late,
    "km/s for m/s": lambda plan, row: plan.scaled(row, 1e-3),
}
OF_THE_REST = {
    "Mean taken for osculating": lambda plan, place: plan.as_osculating(averaged="averaged" in place),
    "Prediction shifted by twice the tolerance": lambda plan, column: plan.shifted(column.strip("`")),
}


def documented():
    """The rows of the table: fault, orbit, where it is planted, and the check that must fail."""
    section = PAGE.read_text(encoding="utf-8").partition("## Planted faults")[2].partition("\n## ")[0]
    return re.findall(r"^\| (.+?) \| (LEO|GEO) \| (.+?) \| `(\S+)` \|", section, re.MULTILINE)


def test_the_table_has_every_fault_in_both_orbits_and_both_kinds_of_burn():
    rows = {(fault, orbit, place) for fault, orbit, place, _ in documented()}
    assert {row[:2] for row in rows} == {(fault, orbit) for fault in OF_BURNS | OF_THE_REST for orbit in CASES}
    assert rows >= {(f, o, f"{kind} burn") for f in OF_BURNS for o in CASES for kind in ("along-track", "normal")}


@pytest.mark.parametrize("burn_model", ["impulsive", "finite"])
@pytest.mark.parametrize("orbit", [pytest.param(orbit, marks=SLOW[orbit]) for orbit in CASES])
def test_no_clean_plan_fails(good_plan, orbit, burn_model, figure):
    result = good_plan(orbit, burn_model).fly()
    assert result.verdict == "pass", result.checks
    assert not [warning for warning in result.warnings if "built-in model" in warning]
    figure("of a tolerance", max(check.value / check.limit for check in result.checks if "agreement" in check.name))


@pytest.mark.parametrize(
    ("fault", "orbit", "place", "catcher"),
    [pytest.param(*row, marks=SLOW[row[1]], id=", ".join(row[:3])) for row in documented()],
)
def test_a_planted_fault_fails_the_check_that_is_for_it(good_plan, fault, orbit, place, catcher, figure):
    plan = good_plan(orbit)
    faulty = OF_BURNS[fault](plan, plan.first_burn(place)) if fault in OF_BURNS else OF_THE_REST[fault](plan, place)
    result = faulty.fly()
    check = result.check(catcher)
    assert figure("times its limit", check.value / check.limit) > 1
    assert (check.passed, result.verdict) == (False, "fail")
    if fault.startswith("Prediction"):
        assert [check.name for check in result.checks if not check.passed] == [catcher]


def test_in_geo_the_terms_of_j2_alone_are_smaller_than_the_tolerance(good_plan, figure):
    """They are 1.5 J2 (R/a)² of eccentricity, which swings the longitude by twice that."""
    swing = math.degrees(3 * 1.08263e-3 * (6378.137 / 42164.17) ** 2)
    result = good_plan("GEO").as_osculating(averaged=False).fly()
    assert figure("deg", result.check("longitude.agreement").value) == pytest.approx(swing, rel=0.1)
