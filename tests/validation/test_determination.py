"""`determine` from far off, against its own covariance, and on real orbits."""

import tomllib

import numpy as np
import pytest
from scipy.stats import chi2, kstest

import verify
from propagators import Leg
from tests.sample_cases import J2_ALONE, SPACECRAFT, merged
from tests.validation.readers import read_sp3
from verify.case.shipped_cases import shipped_cases
from verify.simulation.setup import Setup


def doppler(**changes):
    return merged(tomllib.loads(shipped_cases()["determination/four-station-doppler"].read_text("utf-8")), **changes)


def position_error(estimate):
    return np.linalg.norm([estimate.figures["true_error"][f"{axis}_m"] for axis in ("radial", "along_track", "normal")])


@pytest.mark.parametrize(
    "circular",
    [
        pytest.param(False, marks=pytest.mark.shipped("determination/four-station-doppler")),
        pytest.param(True, marks=pytest.mark.slow(seconds=12)),
    ],
)
def test_four_station_doppler_converges_from_10_km(circular, request, figure):
    estimate = verify.determine(doppler(initial={"eccentricity": 0})) if circular else request.getfixturevalue("flown")
    figure("iterations", estimate.figures["fit"]["iterations"])
    figure("m off", position_error(estimate))
    figure("m sigma", estimate.checks[0].value)
    assert estimate.figures["true_error"]["chi_square"] < chi2.ppf(0.999, 6)


@pytest.mark.slow(seconds=35)
def test_errors_agree_with_the_covariance_over_50_seeds(figure):
    """Four hours under J2 alone, which makes the fits cheap. Each starts 10 km off."""
    cheap = doppler(duration_days=1 / 6, forces=J2_ALONE, determination={"simulation": {"step_s": 60}})
    cases = (merged(cheap, determination={"simulation": {"seed": seed}}) for seed in range(50))
    squares = [verify.determine(case).figures["true_error"]["chi_square"] for case in cases]
    assert chi2.ppf(0.005, 300) < figure("for 300 degrees of freedom", sum(squares)) < chi2.ppf(0.995, 300)
    assert figure("p", kstest(squares, chi2(6).cdf).pvalue) > 0.01


@pytest.mark.slow(seconds=6)
def test_the_state_at_the_end_of_an_arc_through_eclipses():
    table = {"epoch": "2024-03-01T06:00:00", "simulation": {"step_s": 60, "guess_error_rtn_km": [30, -80, 20]}}
    estimate = verify.determine(doppler(duration_days=0.25, forces=J2_ALONE | {"srp": True}, determination=table))
    assert estimate.state["epoch"] == table["epoch"]
    assert estimate.figures["true_error"]["chi_square"] < chi2.ppf(0.999, 6)


@pytest.mark.shipped("determination/geo-range-and-angles")
def test_geo_from_range_and_angles(flown, figure):
    estimate = flown
    fitted = estimate.figures["coefficients"]
    figure("m off", position_error(estimate))
    figure("m sigma", estimate.checks[0].value)
    assert estimate.figures["true_error"]["chi_square"] < chi2.ppf(0.999, 6)
    assert abs(figure("Cr", fitted["reflectivity_coefficient"]) - 1.3) < 3.3 * fitted["reflectivity_coefficient_sigma"]


@pytest.mark.slow(seconds=6)
def test_the_drag_coefficient_takes_up_a_denser_atmosphere(figure):
    table = {"position_sigma_m": 2, "simulation": {"seed": 1, "step_s": 300}, "estimate": ["drag_coefficient"]}
    case = doppler(duration_days=0.5, errors={"density_percent": 30}, forces={"gravity_degree": 4})
    fitted = verify.determine(case | {"determination": table}).figures["coefficients"]
    assert figure("Cd", fitted["drag_coefficient"]) == pytest.approx(2.86, abs=3.3 * fitted["drag_coefficient_sigma"])
    assert fitted["drag_coefficient_sigma"] < 0.1


@pytest.mark.slow(seconds=6)
def test_qzs_3_fitted_on_two_days_predicts_eight(reference, figure):
    files = sorted((reference / "qzs-3").iterdir())
    table = {"measurements": [str(path) for path in files[:2]], "object": "J07", "position_sigma_m": 20}
    fit = {
        "duration_days": 2,
        "spacecraft": {"mass_kg": 2500, "srp_area_m2": 40, "reflectivity_coefficient": 1},
        "initial": {"file": str(files[0]), "object": "J07"},
        "determination": table | {"estimate": ["reflectivity_coefficient"]},
    }
    estimate = verify.determine(fit, out="od")
    assert figure("m²/kg", estimate.figures["coefficients"]["reflectivity_coefficient"] * 40 / 2500) == pytest.approx(
        0.0205, abs=3e-4
    )
    setup = Setup.of(verify.load_case({"duration_days": 8, "initial": {"file": "od/state.opm"}}), None)
    (flown,) = setup.engine.propagate(
        [Leg(setup.start, setup.case.end, setup.case.spacecraft.build(), sample_step=900)]
    )
    times, positions, _ = read_sp3(files, "J07")
    samples = flown.samples[: len(times)]
    assert samples.times == pytest.approx(times, abs=1e-3, rel=0)
    ours = setup.environment.earth.from_gcrf("ITRF", times, samples.position, samples.velocity)[0]
    assert figure("deg", np.degrees(np.linalg.norm(np.cross(ours, positions), axis=1).max() / 42164e3**2)) < 0.001


@pytest.mark.slow(seconds=8)
def test_a_run_of_element_sets_gives_the_precise_orbit_roughly(reference, figure):
    folder, epoch = reference / "sentinel-3a", "2018-12-26T00:00:00"
    elements, precise = str(folder / "Sentinel-3A.tle"), str(next(folder.glob("*.sp3")))
    table = {"measurements": [elements], "position_sigma_m": 500, "position_step_s": 900}
    case = {"duration_days": 1.5, "spacecraft": SPACECRAFT, "initial": {"file": elements, "epoch": epoch}}
    estimate = verify.determine(case | {"determination": table})
    truth = verify.propagate(merged(case, duration_days=1e-6, initial={"file": precise})).provenance["initial_state"]
    assert figure("km", np.linalg.norm(np.subtract(estimate.state["position_km"], truth["position_km"]))) < 1
