"""Liu and Gao's equations and tables, and their arcs in flight."""

import math
import tomllib

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import verify
from propagators import InputError
from propagators.constants import EARTH_MU
from propagators.elements import eccentricity_vector, semi_major_axis
from tests.sample_cases import POINT_MASS, merged
from verify.case.shipped_cases import shipped_cases
from verify.strategies.small_arcs.control import gauss_arc, published_arc

RADIUS = 7101.137e3


def case(name, keys=(), **changes):
    table = tomllib.loads(shipped_cases()[f"small-arcs/{name}"].read_text(encoding="utf-8"))
    table["strategies"][0] |= dict(keys)
    return merged(table, **changes)


def figures(result):
    return result.figures["small-arcs"][0]


@pytest.mark.parametrize("e", [0.01, -0.01, 0.3, -0.3])
def test_the_control_equations_against_gauss(e):
    def rates(_, state):
        anomaly, root = state[0], math.sqrt(1 - e**2)
        radius = (1 - e**2) / (1 + e * math.cos(anomaly))
        return root / radius**2, 2 * root / radius, root * (math.cos(anomaly) + (1 - radius) / e)

    half_arc = 0.8  # in units of a = n = 1, for a unit of thrust
    _, d_a, d_e = 2 * solve_ivp(rates, (0, half_arc), [0, 0, 0], rtol=1e-10, atol=1e-12).y[:, -1]
    expected = (1 - e) * d_a - d_e, (1 + e) * d_a + d_e
    assert gauss_arc(1.0, e, 2 * half_arc, half_arc) == pytest.approx(expected, abs=1e-7)
    assert published_arc(1.0, e, 2 * half_arc, half_arc) == pytest.approx(expected, abs=15 * e**2)


def test_table_1():
    found = figures(verify.plan(case("coplanar", forces=POINT_MASS)))
    assert found["coplanar_impulsive_m_s"] == pytest.approx(37.30, rel=0.005)
    assert found["coplanar_delta_v_m_s"] == pytest.approx(38.89, rel=0.005)
    # The paper's own equations miss its other two figures by this much: see docs/explanation/papers.md.
    assert found["coplanar_published_m_s"] == pytest.approx(38.89, rel=0.02)
    assert found["coplanar_full_correction_published_m_s"] == pytest.approx(58.12, rel=0.02)


@pytest.mark.parametrize("model", ["published", "extended"])
@pytest.mark.parametrize(("burns", "delta_v"), [(10, 66.11), (5, 68.93)])
def test_table_2(model, burns, delta_v):
    found = figures(verify.plan(case("plane-change", {"node_burns": burns, "model": model}, forces=POINT_MASS)))
    assert found["plane_delta_v_m_s"] == pytest.approx(delta_v, rel=0.005)
    assert found["plane_impulsive_m_s"] == pytest.approx(65.41, rel=0.005)
    assert (found["plane_full_correction_burns"], found["plane_full_correction_m_s"]) == (
        3,
        pytest.approx(95.14, rel=0.005),
    )


@pytest.mark.parametrize(
    ("keys", "burn_model"),
    [({}, "finite"), ({}, "impulsive"), ({"semi_major_axis_km": 7050, "apogee_burns": 2}, "finite")],
)
def test_the_orbit_ends_on_the_circle_and_in_the_plane(keys, burn_model):
    keys = {"semi_major_axis_km": RADIUS / 1e3, "inclination_deg": 98.0, "node_burns": 3} | keys
    table = case("coplanar", keys, forces=POINT_MASS, duration_days=0.7, burn_model=burn_model)
    result = verify.run(table)
    position, velocity = (1e3 * np.array(result.final_state[key]) for key in ("position_km", "velocity_km_s"))
    assert semi_major_axis(position, velocity, EARTH_MU) == pytest.approx(keys["semi_major_axis_km"] * 1e3, abs=30)
    assert np.linalg.norm(eccentricity_vector(position, velocity, EARTH_MU)) < 5e-5
    assert result.burns["achieved_delta_i_deg"].sum() == pytest.approx(-0.22, abs=3e-4)


@pytest.mark.parametrize(
    ("name", "change", "figure"),
    [
        ("coplanar", "delta_i_deg", "delta_i_deg_per_deg_of_yaw"),
        ("plane-change", "delta_a_m", "delta_a_m_per_deg_of_yaw"),
    ],
)
def test_a_yaw_error_does_what_the_figures_say(name, change, figure):
    result = verify.run(case(name, forces=POINT_MASS, errors={"pointing_deg": [2, 0, 0]}))
    assert abs(result.burns[f"achieved_{change}"].sum()) == pytest.approx(2 * figures(result)[figure], rel=0.02)


@pytest.mark.parametrize(
    ("name", "keys", "changes", "message"),
    [
        ("plane-change", {"node_burns": 2}, {}, "node_burns is 2, and the least that would do is 3"),
        ("plane-change", {}, {"duration_days": 0.5}, "duration_days is 0.5, and the least that would do is 0.66"),
        ("plane-change", {"perigee_burns": 2}, {}, "perigee_burns has no target"),
        ("coplanar", {"perigee_burns": 1}, {"spacecraft": {"thrust_n": 4}}, r"the least that would do are \d+ and \d+"),
        ("coplanar", {}, {"burn_model": "impulsive", "spacecraft": {"thrust_n": None}}, "Add spacecraft.thrust_n"),
    ],
)
def test_refusals(name, keys, changes, message):
    with pytest.raises(InputError, match=message):
        verify.plan(case(name, keys, forces=POINT_MASS, **changes))
