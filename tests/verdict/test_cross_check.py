"""The second engine's opinion: it agrees with a sound flight, and catches each kind of fault in the first engine."""

from dataclasses import replace

import pytest

import verify
from propagators import InputError
from tests.planted_faults import plant, weak_burns
from tests.sample_cases import DAY, NO_LOOK_AHEAD, burn, failed, leo, merged, repeat_orbit, slot
from tests.sample_neighbours import ahead, among
from verify.comparators import engine_agreement as engines
from verify.comparators.check import Check
from verify.verdict.second_opinion import stretch_flights

FORCES = {"gravity_degree": 4, "gravity_order": 4, "sun": True, "moon": True, "srp": True}
GEO = slot(
    duration_days=200,
    forces=FORCES,
    burn_model="finite",
    burns=[burn(day * DAY, (0, -0.01, 0.1)) for day in (1, 90, 150)],
    geo_box={"longitude_half_width_deg": 30, "latitude_half_width_deg": 1, "tolerance_deg": None},
)
LEO = repeat_orbit(burns=[burn(3600, (0, 0.01, 0))], ground_track={"tolerance_km": None}, operations=NO_LOOK_AHEAD)


def second_opinion(case, engine="ensemble"):
    result = verify.run(case, engine=engine, cross_check=True)
    prefix = "cross_check."
    return result, {check.name.removeprefix(prefix): check for check in result.checks if check.name.startswith(prefix)}


@pytest.mark.parametrize("engine", ["ensemble", "orekit"])
def test_the_engines_agree_on_a_low_orbit_flown_with_errors(engine):
    result, checks = second_opinion(merged(LEO, errors={"each_burn": {"size_percent": {"sigma": 30}}}), engine)
    assert set(checks) == {f"{q}.{a}" for q in ("ground_track", "local_time") for a in ("agreement", "containment")}
    assert result.verdict == "pass"
    assert 0 < checks["ground_track.agreement"].value < 0.001


def test_a_long_leg_is_flown_in_stretches_that_keep_every_burn(monkeypatch):
    spans, honest = [], stretch_flights.fly_stretch
    monkeypatch.setenv("NUMBA_NUM_THREADS", "1")
    monkeypatch.setattr(stretch_flights, "fly_stretch", lambda *a, **k: spans.append(honest(*a, **k)) or spans[-1])
    result, checks = second_opinion(GEO)
    assert [len(flown.burns) for flown in spans] == [1, 2, 0]
    assert [(flown.samples.times[-1] - flown.samples.times[0]) / DAY for flown in spans] == pytest.approx(
        [90, 90, 20], abs=0.1
    )
    assert result.verdict == "pass"
    assert 0 < checks["longitude.agreement"].value < 0.001


@pytest.mark.parametrize(("case", "name"), [(LEO, "ground_track"), (merged(GEO, duration_days=151), "longitude")])
def test_an_engine_that_flies_half_of_each_burn_is_caught(monkeypatch, case, name):
    plant(monkeypatch, weak_burns(0.5))
    result, checks = second_opinion(case)
    assert result.check(f"{name}.containment").passed
    assert not checks[f"{name}.agreement"].passed
    assert result.verdict == "fail"


def test_a_box_that_holds_in_one_engine_only_fails(monkeypatch):
    # 0.01 m/s moves the track 155 m in the day. A tenth less is within the engines' tolerance.
    plant(monkeypatch, weak_burns(0.9))
    result, checks = second_opinion(merged(LEO, ground_track={"half_width_km": 0.143}))
    assert result.check("ground_track.containment").passed
    assert checks["ground_track.agreement"].passed
    assert not checks["ground_track.containment"].passed


def test_the_look_ahead_must_hold_in_both_engines_too(monkeypatch):
    # By the last node of two days the track has moved 315 m.
    plant(monkeypatch, weak_burns(0.9))
    result, checks = second_opinion(merged(LEO, ground_track={"half_width_km": 0.3}, operations={"look_ahead_days": 2}))
    assert result.check("look_ahead.ground_track.containment").passed and checks["ground_track.containment"].passed
    assert not checks["look_ahead.ground_track.containment"].passed


def test_the_engines_must_agree_on_a_neighbour_too(monkeypatch):
    case = among(ahead("east", 30, burns=[burn(600, (0, 0.02, 0))]))
    plant(monkeypatch, weak_burns(0.5))
    assert failed(second_opinion(case)[0]) == ["cross_check.neighbour.longitude.agreement"]


def test_a_force_that_one_engine_lacks_is_refused_by_name():
    with pytest.raises(InputError, match=r"(?i)jb2008"):
        verify.run(leo(forces={"drag": "jb2008"}, burn_effects={"tolerance_percent": 1}), cross_check=True)


def test_a_flight_that_ends_early_passes_no_cross_check():
    _, checks = second_opinion(merged(LEO, spacecraft={"propellant_kg": 0.1}, burns=[burn(20000, (0, 1, 0))]))
    assert checks["ground_track.agreement"].value < 0.001
    assert not any(check.passed for check in checks.values())


def test_orekits_settings_are_not_passed_off_as_the_ensemble_engines():
    plain, tuned = (verify.run(slot(integrator=table), engine="ensemble") for table in (None, {"max_step_s": 10}))
    assert (plain.warnings, plain.provenance["case"]["integrator"]) == ((), {})
    assert "does not read [integrator]" in tuned.warnings[0]


def test_the_difference_reported_is_the_largest_though_drag_widens_its_limit():
    calm, stormy = Check("track", True, 0.01, 0.05, "km"), Check("track", True, 0.03, 0.5, "km")
    assert engines._worst([calm, stormy]).value == 0.03
    assert not engines._worst([replace(calm, passed=False), stormy]).passed
