"""The built-in predictions and the starts on a reference orbit, against Orekit's flight.

Each limit is a small share of what the burns or forces under test do, which the test also measures.
"""

import numpy as np
import pytest

import verify
from propagators.arrays import dot, norm, unit
from propagators.constants import EARTH_MU
from propagators.elements import eccentricity_vector
from tests.sample_cases import DAY, burn, leo, merged, repeat_orbit, slot

FULL_FORCES = {"forces": None}
IN_THE_SLOT = {"on_reference": True, "frame": None, "position_km": None, "velocity_km_s": None}
FRAMES = ("RTN", "TNW", "VNC", "LVLH_CCSDS", "EME2000", "GCRF")
DIRECTIONS = [(1, 0, 0), (0, -1, 0), (0, 0, 1), (-0.6, 0.5, -0.6)]


def burns_every_way(size, interval):
    """Along each axis of each frame, and askew."""
    ways = [(frame, direction) for frame in FRAMES for direction in DIRECTIONS]
    return [burn((count + 1) * interval, (size * x for x in way), frame) for count, (frame, way) in enumerate(ways)]


def value(result, name):
    return result.check(name).value


@pytest.mark.parametrize("burn_model", ["impulsive", "finite"])
def test_leo_burns_in_every_frame_and_direction(figure, burn_model):
    result = verify.run(repeat_orbit(duration_days=3, burn_model=burn_model, burns=burns_every_way(0.5, 7777)))
    effect = figure("km of track", value(result, "ground_track.containment"))
    assert effect > 5
    assert figure("km off", value(result, "ground_track.agreement")) < 0.01 * effect
    assert figure("s off", value(result, "local_time.agreement")) < 0.05


@pytest.mark.parametrize("burn_model", ["impulsive", "finite"])
def test_a_plane_change_moves_the_local_time_as_predicted(figure, burn_model):
    burns = [burn(DAY * 3 / 43, (0, 0, 10))]
    result = verify.run(repeat_orbit(duration_days=5, burn_model=burn_model, spacecraft={"thrust_n": 10}, burns=burns))
    for quantity, unit_name in (("local_time", "s"), ("ground_track", "km")):
        effect = figure(unit_name, value(result, f"{quantity}.containment"))
        assert figure(f"{unit_name} off", value(result, f"{quantity}.agreement")) < 0.01 * effect


@pytest.mark.parametrize("burn_model", ["impulsive", "finite"])
def test_geo_burns_in_every_frame_and_direction(figure, burn_model):
    case = slot(**FULL_FORCES, duration_days=14, initial=IN_THE_SLOT, burn_model=burn_model)
    result = verify.run(case | {"burns": burns_every_way(1.0, 37_777)})
    for quantity in ("longitude", "latitude"):
        effect = figure(f"deg of {quantity}", value(result, f"{quantity}.containment"))
        assert effect > 0.02
        assert figure("deg off", value(result, f"{quantity}.agreement")) < 0.005 * effect


@pytest.mark.slow(seconds=8)
@pytest.mark.parametrize("longitude_deg", [-19, 120])
def test_a_year_of_free_drift_in_geo(figure, longitude_deg):
    case = slot(**FULL_FORCES, duration_days=365, initial=IN_THE_SLOT, geo_box={"longitude_deg": longitude_deg})
    result = verify.run(case)
    for quantity in ("longitude", "latitude"):
        effect = figure(f"deg of {quantity}", value(result, f"{quantity}.containment"))
        assert figure("deg off", value(result, f"{quantity}.agreement")) < 0.01 * effect


def _pattern(revolutions, days, **changes):
    return merged(
        repeat_orbit(**FULL_FORCES, ground_track={"repeat_revolutions": revolutions, "repeat_days": days}), **changes
    )


FREE_DRIFTS = {
    "780 km, NRLMSISE-00": (_pattern(43, 3, duration_days=20), 0.01),
    "780 km, Harris-Priester": (_pattern(43, 3, duration_days=20, forces={"drag": "harris-priester"}), 0.01),
    # Here the prediction uses NRLMSISE-00, and the two models differ.
    "780 km, JB2008": (_pattern(43, 3, duration_days=10, forces={"drag": "jb2008"}), 0.5),
    "410 km, sun-synchronous": (_pattern(31, 2, duration_days=10), 0.01),
    "490 km at 51.6 deg": (_pattern(15, 1, duration_days=10, local_time=None, initial={"inclination_deg": 51.6}), 0.01),
}


@pytest.mark.slow(seconds=10)
@pytest.mark.parametrize(("case", "share"), FREE_DRIFTS.values(), ids=FREE_DRIFTS)
def test_free_drift_under_full_forces(figure, case, share):
    result = verify.run(merged(case, planning={"weather": "observed"}))
    effect = figure("km of track", value(result, "ground_track.containment"))
    assert figure("km off", value(result, "ground_track.agreement")) < share * effect
    assert any("JB2008" in warning for warning in result.warnings) == (result.case.forces.drag == "jb2008")
    if result.case.local_time:
        assert figure("s off", value(result, "local_time.agreement")) < 0.2


@pytest.mark.slow(seconds=20)
def test_a_start_on_the_reference_repeats_and_stays_frozen(figure):
    """Over two cycles of 369/26 in a 21x21 field. A metre of height would be 220 m of track in one cycle."""
    gravity = {"drag": "none", "srp": False, "sun": False, "moon": False}
    result = verify.run(_pattern(369, 26, duration_days=52.2, forces=gravity, output_step_s=DAY * 26 / 369))
    track, local_time = (result.nodes[column].to_numpy() for column in ("ground_track_error_km", "local_time_error_s"))
    assert figure("m of track a cycle", 1e3 * np.abs(track[369:] - track[:-369]).max()) < 50
    assert figure("s a cycle", np.abs(local_time[369:] - local_time[:-369]).max()) < 0.1
    assert abs(track.mean()) < 0.05

    # The samples are a revolution apart. An orbit that is not frozen would turn its vector half way round.
    samples = result.trajectory.isel(time=slice(0, -1))
    position, velocity = 1e3 * samples.position_km.values, 1e3 * samples.velocity_km_s.values
    vector, ahead = (
        eccentricity_vector(position, velocity, EARTH_MU),
        unit(np.cross(np.cross(position, velocity), position)),
    )
    in_plane = np.column_stack([dot(vector, unit(position)), dot(vector, ahead)])
    assert figure("of eccentricity a cycle", norm(in_plane[369:] - in_plane[:-369]).max()) < 1e-5


def test_offsets_from_the_reference_are_where_the_run_starts():
    offsets = {"ground_track_offset_km": -0.7, "local_time_offset_s": 30, "semi_major_axis_offset_m": 100}
    nodes = verify.run(repeat_orbit(initial=offsets)).nodes
    drift, start = np.polyfit(nodes["elapsed_s"] / DAY, nodes["ground_track_error_km"], 1)
    assert (start, drift) == pytest.approx((-0.7, -0.84), abs=0.02)
    assert nodes["local_time_error_s"].to_numpy() == pytest.approx(30, abs=0.1)


@pytest.mark.parametrize("longitude_deg", [-19, 75, 180])
def test_a_start_in_the_slot_stays_put(figure, longitude_deg):
    """Triaxiality alone moves it by up to 0.001 deg in a day; a Keplerian start would drift 0.027 deg."""
    result = verify.run(
        slot(**FULL_FORCES, initial=IN_THE_SLOT, geo_box={"longitude_deg": longitude_deg, "half_cone_deg": 1})
    )
    assert figure("deg", value(result, "half_cone.containment")) < 0.01


def test_an_orbit_from_mean_elements_is_predicted_too():
    local_time = {"node": "ascending", "reference": "13:25:00", "half_width_s": 600, "tolerance_s": 0.05}
    case = leo(duration_days=2, forces={"gravity_degree": 8}, initial={"elements": "mean", "eccentricity": 0.02})
    assert verify.run(case | {"local_time": local_time}).verdict == "pass"
