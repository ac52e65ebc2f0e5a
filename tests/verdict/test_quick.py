"""`run --quick` passes a sound flight on a small share of Orekit, and catches each kind of fault in the fast engine."""

import json

import numpy as np
import pytest

import verify
from propagators import Epoch, InputError, State
from propagators.constants import EARTH_MU
from propagators.elements import Keplerian
from propagators.ensemble import EnsemblePropagator
from tests.planted_faults import plant, weak_burns, with_less
from tests.sample_cases import (
    DAY,
    NO_LOOK_AHEAD,
    START,
    burn,
    command,
    failed,
    leo,
    merged,
    repeat_orbit,
    slot,
    write_case,
)
from tests.sample_neighbours import ahead, among
from verify.report.wording import check_title
from verify.simulation.closed_loop import ClosedLoop, fly
from verify.simulation.setup import Setup
from verify.verdict.second_opinion.arc_choice import chosen_arcs
from verify.verdict.second_opinion.element_differences import element_difference, with_elements_changed
from verify.verdict.second_opinion.recorded_flight import RecordedFlight

TRACK = "ground_track.containment"
# Drag takes the track some 60 km east in these two months.
DECAYING = repeat_orbit(
    duration_days=60,
    forces={"drag": "nrlmsise00", "f107": 200, "ap": 15},
    ground_track={"half_width_km": 100, "tolerance_km": None},
    local_time={"tolerance_s": None},
)
DRIFTING = slot(
    duration_days=400,
    forces={"sun": True, "moon": True, "srp": True},
    burns=[burn(day * DAY, (0, 0, 0.1)) for day in range(5, 400, 10)],
    geo_box={"longitude_half_width_deg": 30, "latitude_half_width_deg": 2, "tolerance_deg": None},
)


def quick(case):
    return verify.run(case, quick=True)


@pytest.mark.slow(seconds=6)
def test_a_sound_flight_passes_and_says_what_share_orekit_flew(tmp_path):
    outcome = command("run", write_case(tmp_path, DECAYING), "--quick", "--out", "out")
    content = json.loads((tmp_path / "out" / "result.json").read_text())
    engines = content["basis"]["engines"]
    flown = sum(Epoch.parse(last) - Epoch.parse(first) for first, last in engines["arcs"])
    assert (outcome.exit_code, content["provenance"]["engine"]["name"]) == (0, "ensemble")
    assert 100 * flown / (60 * DAY) == pytest.approx(engines["orekit_share_percent"], rel=1e-3)
    assert 3 < engines["orekit_share_percent"] < 6
    assert engines["text"] in outcome.stdout and engines["text"] in (tmp_path / "out" / "report.html").read_text()


def test_an_error_of_drag_is_caught_though_it_is_metres_on_an_arc(monkeypatch):
    plant(monkeypatch, with_less("drag_area", 0.03))
    result = quick(DECAYING)
    assert failed(result) == ["cross_check.ground_track.agreement"]
    # Its limit is 1 % of what drag does. The estimate errs on the high side.
    check = result.check("cross_check.ground_track.agreement")
    assert 3 < check.value / check.limit < 4


@pytest.mark.slow(seconds=4)
def test_an_error_that_only_long_steps_make_is_caught(monkeypatch):
    plant(monkeypatch, lambda leg: with_less("drag_area", 0.03)(leg) if leg.end - leg.start.epoch > 1000 else leg)
    assert failed(quick(DECAYING)) == ["cross_check.ground_track.agreement"]


@pytest.mark.slow(seconds=4)
def test_a_box_that_holds_only_by_an_error_within_the_engines_tolerance_is_no_pass(monkeypatch):
    true_worst = verify.run(DECAYING, engine="ensemble").check(TRACK).value
    plant(monkeypatch, with_less("drag_area", 0.005))
    result = quick(merged(DECAYING, ground_track={"half_width_km": 0.9995 * true_worst}))
    assert failed(result) == [f"cross_check.{TRACK}"]
    check = result.check(f"cross_check.{TRACK}")
    assert check.value == pytest.approx(true_worst, rel=1e-3)
    assert "margin is less than the engines' difference" in check.message


@pytest.mark.slow(seconds=4)
@pytest.mark.parametrize(
    ("fault", "name"),
    [(with_less("srp_area", 0.5), "longitude"), (weak_burns(0.99), "burns"), (with_less("isp", 0.01), "burns")],
)
def test_a_fault_in_a_geostationary_flight_is_caught(monkeypatch, fault, name):
    plant(monkeypatch, fault)
    result = quick(DRIFTING)
    assert result.check("longitude.containment").passed and result.basis["engines"]["orekit_share_percent"] < 45
    assert f"cross_check.{name}.agreement" in failed(result)


def test_wrong_samples_of_a_right_flight_use_up_the_margin(monkeypatch):
    honest = EnsemblePropagator.propagate

    def southerly(self, legs, progress=None):
        flights = honest(self, legs, progress)
        for flown in flights:
            flown.samples.position[1:-1, 2] -= 300  # 0.0004 deg, by which the engines may differ
        return flights

    # 1 m/s tilts the orbit by 0.018635 deg.
    monkeypatch.setattr(EnsemblePropagator, "propagate", southerly)
    box = {"latitude_half_width_deg": 0.0185, "tolerance_deg": None}
    case = slot(duration_days=0.3, burns=[burn(60, (0, 0, 1))], geo_box=box, operations=NO_LOOK_AHEAD)
    assert failed(quick(case)) == ["cross_check.latitude.containment"]


def test_a_margin_of_agreement_with_the_prediction_must_exceed_the_difference_too():
    case = slot(forces={"sun": True, "moon": True}, duration_days=3)
    gap = verify.run(case, engine="ensemble").check("longitude.agreement").value
    result = quick(merged(case, geo_box={"tolerance_deg": gap + 1e-12}))
    assert result.check("longitude.agreement").passed and "cross_check.longitude.tolerance" in failed(result)
    assert check_title("cross_check.longitude.tolerance") == "Longitude against predicted, in the other engine"


def test_a_neighbour_is_flown_again_too_and_a_separation_needs_a_margin(monkeypatch):
    case = among(ahead("east", 30, burns=[burn(600, (0, 0.005, 0))]))
    sound = quick(case)
    least = sound.check("separation.least").value
    assert sound.verdict == "pass" and 0 < least - sound.check("cross_check.separation.least").value < 1e-3
    assert failed(quick(merged(case, separation={"min_km": least - 1e-12}))) == ["cross_check.separation.least"]
    plant(monkeypatch, weak_burns(0.99))
    assert failed(quick(case)) == ["cross_check.neighbour.burns.agreement"]


@pytest.mark.slow(seconds=2)
def test_the_checks_do_not_depend_on_the_threads(monkeypatch):
    def checks(threads):
        monkeypatch.setenv("NUMBA_NUM_THREADS", threads)
        return quick(merged(DRIFTING, duration_days=40, burns=DRIFTING["burns"][:3])).checks

    assert checks("1") == checks("3")


def test_a_flight_that_ends_early_is_not_passed_off_as_checked():
    result = quick(slot(spacecraft={"propellant_kg": 0.1}, burns=[burn(20000, (0, 1, 0))]))
    assert "cross_check.flown" in failed(result) and result.basis["engines"]["orekit_share_percent"] == 0


def test_what_cannot_be_done_quickly_is_refused():
    with pytest.raises(InputError, match=r"jb2008.*without --quick"):
        quick(leo(forces={"drag": "jb2008"}, burn_effects={"tolerance_percent": 1}))
    with pytest.raises(InputError, match="Leave out one"):
        verify.run(slot(), quick=True, cross_check=True)
    outcome = command("run", "qzs-3/free-drift", "--quick", "--engine", "orekit")
    assert outcome.exit_code == 2 and "Leave out one" in outcome.stderr


def arcs_of(case, tightest=(), seed=0):
    """The recorded flight's burns, and the chosen arcs with their spans in days from the start."""
    setup = Setup.of(verify.load_case(case), None, "ensemble")
    fly([loop := ClosedLoop(setup, predicts=False)], setup.engine)
    recorded, start = RecordedFlight(setup, loop.record), Epoch.parse(START)
    cuts = chosen_arcs(recorded, loop.record.planned, [start + day * DAY for day in tightest], seed)
    return [recorded.stretch(*ends) for ends in cuts], (recorded.times[np.array(cuts)] - start.seconds) / DAY


def test_the_arcs_surround_the_tightest_margin_the_largest_burn_and_a_seeded_sample():
    case = slot(duration_days=2000, burns=[burn(day * DAY, (0, 0, 0.1 + (day == 505))) for day in range(5, 2000, 50)])
    arcs, spans = arcs_of(case, tightest=[1234])
    for day in (1234, 505):
        assert ((spans[:, 0] < day - 6) & (day + 6 < spans[:, 1])).any()
    assert 6 <= sum(len(leg.burns) for arc in arcs for leg in arc) <= 10
    assert (np.diff(spans.ravel()) >= 0).all() and np.diff(spans).sum() < 160
    assert np.array_equal(spans, arcs_of(case, [1234])[1]) and not np.array_equal(spans, arcs_of(case, [1234], 1)[1])


@pytest.mark.parametrize("step", [600, 30 * DAY])
def test_a_short_flight_is_covered_whole_and_no_burn_is_cut_or_lost(step):
    burns = [burn(at, (0, 0.3, 0)) for at in (150.1, 0.4 * DAY, 0.8 * DAY, 1.5 * DAY - 150.1)]
    arcs, spans = arcs_of(leo(duration_days=1.5, burn_model="finite", burns=burns, output_step_s=step))
    assert np.diff(spans).sum() == pytest.approx(1.5)
    firings = [(leg, firing) for arc in arcs for leg in arc for firing in leg.firings()]
    assert len(firings) == 4 and all(leg.start.epoch < each.start < each.end < leg.end for leg, each in firings)


def test_a_difference_of_inclination_stays_one_when_the_node_has_turned():
    def state(inclination, raan, anomaly):
        orbit = Keplerian(np.float64(7e6), np.float64(1e-3), inclination, raan, 1.0, anomaly)
        return State(Epoch.parse(START), *orbit.cartesian(EARTH_MU), 1.0)

    tilt = element_difference(state(1.7, 0.5, 0.3), state(1.7 + 1e-5, 0.5, 0.3))
    moved = with_elements_changed(state(1.7, 2.0, 4.0), tilt)
    assert moved.position == pytest.approx(state(1.7 + 1e-5, 2.0, 4.0).position, abs=1e-3)


@pytest.mark.slow(seconds=3)
@pytest.mark.parametrize(("room", "verdict"), [(5e-6, "fail"), (8e-6, "pass")])
def test_in_a_campaign_orekit_decides_a_thin_margin_on_its_own_stretch(monkeypatch, room, verdict):
    # The burn comes in the last of four stretches, and Orekit's is 0.04 % larger: it tilts by 7.5e-6 deg more.
    plant(monkeypatch, weak_burns(0.9996))
    box = {"longitude_half_width_deg": None, "tolerance_deg": None}
    case = slot(duration_days=300, burns=[burn(290 * DAY, (0, 0, 1))], geo_box=box, campaign={})
    worst = verify.run(case, engine="ensemble").check("latitude.containment").value
    result = verify.campaign(merged(case, geo_box={"latitude_half_width_deg": worst + room}), workers=0)
    assert result.verdict == verdict
    assert result.cells[0].basis["engines"]["orekit_share_percent"] == pytest.approx(10, abs=0.1)
