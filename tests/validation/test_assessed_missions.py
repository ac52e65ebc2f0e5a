"""`assess` on what Sentinel-3A, SPOT-5 and QZS-3 really flew."""

import numpy as np
import pytest

import verify
from propagators import Epoch
from propagators.data.catalog import Catalog
from propagators.data.orientation import read_orientation
from propagators.epoch import utc_mjd
from propagators.leap_seconds import tai_minus_utc
from tests.sample_cases import SPACECRAFT
from verify.case.listed_burns import listed_burns

TRACK = {"repeat_revolutions": 385, "repeat_days": 27, "reference_longitude_deg": 0.625065, "half_width_km": 1}


def sentinel(path, days, **initial):
    case = {"duration_days": days, "spacecraft": SPACECRAFT, "ground_track": TRACK, "output_step_s": 3600}
    return verify.assess(case | {"initial": {"file": str(path)} | initial}, path)


@pytest.mark.slow(seconds=4)
def test_sentinel_3a_precise_orbit(reference, figure):
    result = sentinel(next((reference / "sentinel-3a").glob("*.sp3")), 9.1)
    east = result.nodes["ground_track_error_km"] * 1e3
    assert (result.verdict, len(east)) == ("pass", 130)
    assert (figure("m", east.min()), figure("m", east.max())) == pytest.approx((145, 552), abs=2)
    assert abs(Epoch.parse(result.nodes["epoch_utc"][0]) - Epoch.parse("2018-12-24T22:31:47.565 TAI")) < 1e-3
    assert result.nodes["longitude_deg"].iloc[[0, -1]].tolist() == pytest.approx([-7.787030, -24.618291], abs=2e-6)


@pytest.mark.slow(seconds=8)
def test_sentinel_3a_element_sets(reference, figure):
    result = sentinel(reference / "sentinel-3a" / "Sentinel-3A.tle", 2097, epoch="2017-01-01")
    assert result.check("ephemeris.coverage").passed
    assert np.diff(result.nodes["elapsed_s"]) == pytest.approx(27 * 86400 / 385, abs=30)
    figure("nodes", len(result.nodes))
    assert figure("%", result.figures["ephemeris"]["ground_track_inside_percent"]) > 99.6
    assert result.verdict == "fail"
    # The outside figure of 99.6 % is what comes out with UT1 taken for UTC, which moves a node by 465 m a second.
    times = result.case.start.seconds + result.nodes["elapsed_s"].to_numpy()
    orientation = read_orientation(Catalog.open().one("earth_orientation").path)
    ut1_minus_utc = orientation.at("ut1_minus_tai", times) + tai_minus_utc(utc_mjd(times))
    without_ut1 = result.nodes["ground_track_error_km"] + 0.4651 * ut1_minus_utc
    assert figure("% without UT1", 100 * np.mean(np.abs(without_ut1) <= 1)) == pytest.approx(99.6, abs=0.05)


@pytest.mark.slow(seconds=8)
def test_spot_5_calibration(reference, figure):
    result = verify.assess("spot-5/flown-burns", next((reference / "spot-5").glob("*.sp3")))
    calibrations, logged = result.figures["calibration"], listed_burns(result.case)
    for calibration, burn in zip(calibrations, logged, strict=True):
        assert figure("m/s", calibration["achieved_m_s"]) == pytest.approx(burn.size, rel=0.1)
        assert figure("m/s across", calibration["across_m_s"]) < 0.1 * burn.size
    figure("m rms", calibrations[0]["fit_rms_m"])
    assert result.verdict == "pass"


@pytest.mark.slow(seconds=6)
def test_qzs_3_from_daily_files(reference, figure):
    case = verify.load_case("qzs-3/free-drift").model_copy(update={"duration_days": 7.98})
    result = verify.assess(case, sorted((reference / "qzs-3").iterdir()), object="J07")
    longitude = result.trajectory["longitude_deg"]
    assert (float(longitude.min()), float(longitude.max())) == pytest.approx((126.926, 127.049), abs=0.001)
    assert figure("deg", result.check("latitude.containment").value) == pytest.approx(0.071, abs=0.001)
    assert result.verdict == "pass"


@pytest.mark.slow(seconds=8)
def test_hot_bird_13f_beside_13g(reference, figure):
    """python-sgp4 gives 15.6 km, with the nearest element sets, every five minutes."""
    sets = reference / "hot-bird" / "hot-bird-13f-13g.tle"
    case = {
        "duration_days": 80,
        "spacecraft": SPACECRAFT,
        "initial": {"epoch": "2026-05-28T00:00:00", "on_reference": True},
        "geo_box": {"longitude_deg": 13, "longitude_half_width_deg": 0.1, "latitude_half_width_deg": 0.1},
        "neighbours": [{"ephemeris": str(sets), "object": "EUTELSAT HOTBIRD 13G"}],
        "separation": {"min_km": 5},
    }
    result = verify.assess(case, sets, object="54048")
    check = result.check("separation.least")
    assert (check.passed, figure("km", check.value)) == (True, pytest.approx(15.6, abs=0.05))
    figure("km across the track", result.figures["separation"][0]["least_across_track_km"])
    with pytest.raises(verify.InputError, match="is the satellite that is assessed"):
        verify.assess(case, sets, object="EUTELSAT HOTBIRD 13G")
