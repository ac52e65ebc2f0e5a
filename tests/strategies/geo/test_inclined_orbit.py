"""The figure of eight and the free inclination against closed forms, and east-west keeping of inclined orbits."""

import math
from dataclasses import replace

import numpy as np
import pytest

import verify
from propagators import Burn, InputError
from propagators.constants import DAY, EARTH_ROTATION_RATE
from tests.strategies.geo.cases import EAST_WEST, NORTH_SOUTH, labelled, shipped, situation_of
from verify.dynamics.kernels.daily_means import STEP
from verify.dynamics.kernels.impulse_response import GEO_SPEED
from verify.strategies.geo.east_west import EastWestStrategy
from verify.strategies.geo.inclined_orbit import design_inclination, figure_of_eight, inclinations, with_peaks

GREENWICH_DEG = 100.153  # the sidereal time at the start, 2024-01-01
NO_TIDES = {"sun": False, "moon": False}


def table(days=365, longitude_deg=117, half_width_deg=0.1, **changes):
    box = {"longitude_deg": longitude_deg, "longitude_half_width_deg": half_width_deg, "latitude_half_width_deg": None}
    return shipped("geo/ordinary", **{"north_south": None, "duration_days": days, "geo_box": box} | changes)


def inclined(inclination_deg, node_deg, case):
    """The case, started over its slot on an inclined circle."""
    initial = {
        "epoch": "2024-01-01T00:00:00",
        "elements": "osculating",
        "frame": "TOD",
        "semi_major_axis_km": 42166.0,
        "eccentricity": 0,
        "inclination_deg": inclination_deg,
        "raan_deg": node_deg,
        "argument_of_perigee_deg": 0,
        "mean_anomaly_deg": (GREENWICH_DEG + case["geo_box"]["longitude_deg"] - node_deg) % 360,
    }
    return case | {"initial": initial}


def tilted(inclination_deg, case):
    """A situation at the ascending node. The node is at a right ascension of 0 for a slot at −GREENWICH_DEG."""
    situation, tilt = situation_of(case), math.radians(inclination_deg)
    state = situation.state
    normal = np.cross(state.position, state.velocity) / np.linalg.norm(state.position)
    return replace(situation, state=replace(state, velocity=state.velocity * math.cos(tilt) + normal * math.sin(tilt)))


def allocated_deg(inclination_deg):
    """Twice i²/4."""
    return math.degrees(math.radians(inclination_deg) ** 2 / 2)


@pytest.mark.parametrize("inclination_deg", [0.5, 3, 15])
def test_the_figure_of_eight_is_the_largest_reduction_to_the_equator(inclination_deg):
    inclination, from_node = math.radians(inclination_deg), np.linspace(0, math.pi / 2, 10001)
    reduction = from_node - np.arctan2(math.cos(inclination) * np.sin(from_node), np.cos(from_node))
    assert figure_of_eight(inclination) == pytest.approx(reduction.max(), rel=1e-6)


@pytest.mark.parametrize("phase_deg", [0, 7, 15, 22])
def test_the_crests_between_hourly_samples_are_found(phase_deg):
    east = 0.2 + np.sin(2 * EARTH_ROTATION_RATE * STEP * np.arange(48) + math.radians(phase_deg))
    peaks = with_peaks(east)
    assert (peaks.min(), peaks.max()) == pytest.approx((-0.8, 1.2), abs=1e-12)


def test_an_orbit_in_the_laplace_plane_keeps_its_inclination():
    # J2 turns the node by 4.90 deg a year about the Earth's axis, and the Sun by 0.737 about the ecliptic's.
    twice_obliquity = 2 * math.radians(23.44)
    laplace = math.degrees(math.atan2(math.sin(twice_obliquity), math.cos(twice_obliquity) + 4.90 / 0.737)) / 2
    case = table(5 * 365, -GREENWICH_DEG, forces={"moon": False})
    # The half-yearly circle has a radius of 0.023 deg, and the start is on it. The equator itself moves by 0.03 deg.
    assert np.degrees(inclinations(tilted(laplace, case))) == pytest.approx(laplace, abs=0.06)


def test_the_allocation_has_the_figure_of_eight_and_fills_the_box():
    figures = EastWestStrategy().plan(tilted(3, table(30, forces=NO_TIDES))).figures
    assert figures["highest_inclination_deg"] == pytest.approx(3, abs=0.011)
    assert figures["figure_of_eight_allocation_deg"] == pytest.approx(allocated_deg(3), rel=0.01)
    assert sum(share for name, share in figures.items() if name.endswith("allocation_deg")) == pytest.approx(0.2)


@pytest.mark.parametrize(("half_width_deg", "remedy"), [(0.05, "box, or lower the errors"), (0.03, r"box\. Or hold")])
def test_a_figure_of_eight_that_leaves_too_little_room_is_refused_with_the_allocation(half_width_deg, remedy):
    with pytest.raises(InputError, match=rf"needs .*, figure of eight 0\.079\d\. .* 3\.0\d deg .* Widen the {remedy}"):
        EastWestStrategy().plan(tilted(3, table(30, half_width_deg=half_width_deg, forces=NO_TIDES)))


def test_an_inclination_that_will_outgrow_the_box_is_refused_at_the_start():
    # It grows by 0.75 to 0.95 deg a year, and 2024 is near the top of that range.
    with pytest.raises(InputError, match=r"inclination reaches 2\.[6-8]\d deg"):
        EastWestStrategy().plan(situation_of(table(3 * 365, half_width_deg=0.04)))


def test_a_polar_orbit_is_refused():
    with pytest.raises(InputError, match="over 60 deg on day 1 "):
        EastWestStrategy().plan(tilted(90, table()))


def test_a_committed_burn_counts_toward_the_inclination():
    situation = situation_of(table(30, forces=NO_TIDES))
    burn = Burn(situation.epoch + 20 * DAY, "RTN", (0, 0, GEO_SPEED * math.radians(2)))
    found = design_inclination(replace(situation, committed_burns=(burn,)), None)
    assert math.degrees(found) == pytest.approx(2, abs=0.015)


@pytest.mark.parametrize(("present_deg", "expected_deg"), [(2, 3), (3.005, 3), (3.5, 3.5)])
def test_the_design_stands_until_the_orbit_outgrows_it(present_deg, expected_deg):
    found = design_inclination(tilted(present_deg, table(30, forces=NO_TIDES)), math.radians(3))
    assert math.degrees(found) == pytest.approx(expected_deg, abs=0.015)


@pytest.mark.parametrize("kind", [NORTH_SOUTH, "mine:NorthSouth"])
def test_no_room_is_set_aside_if_another_strategy_can_hold_the_latitude(kind):
    case = shipped("geo/ordinary", duration_days=365) | {"strategies": [{"kind": EAST_WEST}, {"kind": kind}]}
    assert design_inclination(situation_of(case), None) == 0


@pytest.mark.slow(seconds=2)
@pytest.mark.parametrize(
    ("inclination_deg", "node_deg", "longitude_deg", "half_width_deg", "cycle"),
    [
        (0.5, 70, 117, 0.045, "one-sided"),
        (3, 70, 19.2, 0.1, "one-sided"),
        (3, 270, 75, 0.075, "two-sided"),
        (5, 0, -30, 0.153, "one-sided"),
        (6.8, 101, -102, 0.294, "two-sided"),
        (8, 200, 117, 0.315, "one-sided"),
    ],
)
def test_a_year_is_held_with_a_pair_of_burns_a_cycle(inclination_deg, node_deg, longitude_deg, half_width_deg, cycle):
    case = inclined(inclination_deg, node_deg, table(365, longitude_deg, half_width_deg))
    result = verify.run(case, engine="ensemble")
    design = result.figures[EAST_WEST][0]
    assert design["cycle"].startswith(cycle)
    assert result.check("longitude.containment").passed
    assert len(labelled(result, EAST_WEST)) == len(result.burns) <= 2 * math.ceil(365 / design["min_cycle_days"])
    highest = float(abs(result.trajectory["latitude_deg"]).max())
    assert design["highest_inclination_deg"] == pytest.approx(highest, abs=0.02)


def test_the_published_model_has_the_figure_of_eight():
    situation = tilted(3, table(30, forces=NO_TIDES | {"srp": False}))
    published, extended = (EastWestStrategy(model=model).plan(situation) for model in ("published", "extended"))
    first_day = [np.degrees(plan.memory.expected.east[:7]) for plan in (published, extended)]
    assert first_day[0] == pytest.approx(first_day[1], abs=0.001)
    assert first_day[0].min() == pytest.approx(-allocated_deg(3) / 2, rel=0.05)
