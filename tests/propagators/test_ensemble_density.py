"""The ensemble engine's fit of NRLMSISE-00, against pymsis."""

from dataclasses import replace

import numpy as np
import pytest
from numba import njit

from propagators import Epoch, Forces
from propagators.constants import DAY, EARTH_MU
from propagators.elements import semi_major_axis
from propagators.ensemble import density, fitting, stretch
from propagators.ensemble import kernel_records as records
from propagators.ensemble.lanes import WIDTH
from propagators.ensemble.msis import nrlmsise00
from propagators.environment import Environment
from tests.propagators.flying import EPOCH, POINT_MASS, fly, orbit

BOTH_FITS = pytest.mark.parametrize("three_hourly", [True, False], ids=["three-hourly", "daily"])


@njit
def _fill(works, spell, coefficients):
    return density.fill_density(works[0], 0.0, spell, coefficients)


def errors_of_the_fit(days, coefficients):
    """Relative, at points that it was not fitted to: a row for each of the days that it covers."""
    works, errors = records.aligned(records.WORK), []
    points = np.reshape(fitting.random_points(len(days) * WIDTH, 1, False)[1:], (4, -1, WIDTH))
    for day, spell, seconds, longitude, latitude, altitude in zip(days, fitting.as_spells(days), *points, strict=True):
        works["step"], works["points"], works["amplitudes_spell"], works["has_waves"] = 1, seconds, -1, 0
        works["fixed"][0, :2] = 7e6 * np.cos(longitude), 7e6 * np.sin(longitude)
        works["sin_latitude"], works["altitude"] = np.sin(latitude), altitude
        if _fill(works, spell, coefficients):
            errors.append(
                works["density"][0] / nrlmsise00(day[0], seconds, longitude, latitude, altitude, day[1:])[:, 0]
            )
    return np.array(errors) - 1


def recorded_days(count, three_hourly):
    weather, random = Environment.load(Forces(), EPOCH, EPOCH + DAY).weather, np.random.default_rng(2)
    rows = random.integers(1, weather.last_observed_day - weather.first_day, count)
    seasons, slots = random.integers(1, 367, count), random.integers(0, 8, count)
    ap = weather.ap_history(weather.first_day + rows, slots) if three_hourly else weather.ap[rows]
    return np.column_stack([seasons, weather.flux[rows - 1], weather.mean_flux[rows], ap])


@BOTH_FITS
def test_the_fit_follows_pymsis_in_the_weather_on_record(three_hourly):
    errors = errors_of_the_fit(recorded_days(1000, three_hourly), density.coefficients(three_hourly))
    print(f"{len(errors)} days: rms {errors.std():.3%}, worst {np.abs(errors).max():.2%}")
    assert len(errors) > 990
    assert np.sqrt(np.mean(errors**2)) < 0.001
    assert np.abs(errors).max() < 0.01


@BOTH_FITS
def test_the_fit_holds_over_all_that_it_claims_to_cover(three_hourly):
    """Most of these days are wilder than any on record. A history fades by |latitude|, which the fit rounds off."""
    errors = errors_of_the_fit(fitting.random_points(1000, 2, three_hourly)[0], density.coefficients(three_hourly))
    print(f"rms {errors.std():.3%}, worst {np.abs(errors).max():.2%}, worst day {np.abs(errors.mean(1)).max():.2%}")
    assert len(errors) == 1000
    assert np.sqrt(np.mean(errors**2)) < (0.0015 if three_hourly else 0.001)
    assert np.abs(errors.mean(axis=1)).max() < 0.01


@pytest.mark.parametrize(
    ("start", "f107", "fitted"),
    [
        (orbit(6778, i_deg=51.6), 150, True),
        (orbit(6778, i_deg=51.6), 380, False),
        (orbit(6560, i_deg=51.6), 150, False),
        (orbit(12000, 0.44, 51.6), 150, False),
    ],
    ids=["usual", "flux beyond the fit", "below it", "above it"],
)
def test_pymsis_itself_is_asked_beyond_the_fit(monkeypatch, start, f107, fitted):
    calls = []
    monkeypatch.setattr(stretch, "nrlmsise00", lambda *point: calls.append(point) or nrlmsise00(*point))
    forces = replace(POINT_MASS, drag="nrlmsise00", f107=f107, ap=15)
    finals = [fly(forces, start, 14000, engine=engine).final for engine in ("ensemble", "orekit")]
    before, ours, theirs = (semi_major_axis(state.position, state.velocity, EARTH_MU) for state in (start, *finals))
    assert before - ours == pytest.approx(before - theirs, rel=0.002)
    assert bool(calls) != fitted


def test_beyond_the_fit_pymsis_gets_the_history_of_a_storm():
    start, forces = (
        orbit(6570, i_deg=51.6, epoch=Epoch.parse("2003-10-29T04:00:00")),
        replace(POINT_MASS, drag="nrlmsise00"),
    )
    finals = [fly(forces, start, 14000, engine=engine).final for engine in ("ensemble", "orekit")]
    before, ours, theirs = (semi_major_axis(state.position, state.velocity, EARTH_MU) for state in (start, *finals))
    assert before - ours == pytest.approx(before - theirs, rel=0.002)


@pytest.mark.slow(seconds=35)
def test_the_shipped_coefficients_are_what_the_fitting_makes():
    """The three-hourly fit is made by the same code, and takes three times as long."""
    days = recorded_days(100, False)
    shipped, made = (errors_of_the_fit(days, table) for table in (density.coefficients(False), fitting.fit(False)))
    assert made == pytest.approx(shipped, abs=2e-4)
