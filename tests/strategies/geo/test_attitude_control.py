"""Off-loading trains and the pulses of a north-south burn."""

import math

import numpy as np
import pytest

import verify
from propagators import Burn, Epoch, InputError
from propagators.constants import DAY
from tests.sample_cases import burn
from tests.strategies.geo.cases import ATTITUDE, at_rest, labelled, options, shipped, situation_of
from verify.dynamics.geo.drift import eccentricity_change
from verify.dynamics.geo.sky_grid import sun_angles
from verify.dynamics.geo.slot import Slot
from verify.strategies.geo.attitude_control import AttitudeStrategy, BurnPulses

LSAT = shipped("lsat/one-year")


@pytest.fixture(scope="module")
def situation():
    return situation_of(LSAT)


def one_day(situation, date, axis, **keys):
    strategy, start = AttitudeStrategy.read(options(LSAT, ATTITUDE) | keys), Epoch.parse(date).seconds
    return [burn for burn in strategy.daily_trains(situation.case).between(start, start + DAY) if axis in burn.label]


@pytest.mark.parametrize(
    ("date", "pitch", "roll"), [("2003-03-20T12:00", 52, 0), ("2003-06-21T12:00", 44, 27), ("2003-12-21T12:00", 44, 27)]
)
def test_the_pulse_counts_follow_the_seasons(situation, date, pitch, roll):
    pulses = one_day(situation, date, "pitch", single_pulses=True)
    assert len(pulses) == pitch
    assert np.diff([pulse.epoch.seconds for pulse in pulses]) == pytest.approx(200, abs=1)
    assert len(one_day(situation, date, "roll", single_pulses=True)) == roll


def test_the_normal_part_reverses_with_the_suns_declination(situation):
    (summer,), (winter,) = (one_day(situation, f"2003-{month}-21T12:00", "roll") for month in ("06", "12"))
    assert summer.delta_v == pytest.approx([-27 * 7.988e-5, 0, -27 * 9.352e-5])
    assert winter.delta_v == pytest.approx([-27 * 7.988e-5, 0, 27 * 9.352e-5])


@pytest.mark.parametrize("transverse", [9.352e-5, -9.352e-5, 0.0])
@pytest.mark.parametrize("date", ["2003-02-10T12:00", "2003-08-01T12:00"])
def test_a_train_opposes_radiation_pressure_whichever_way_it_pushes(situation, date, transverse):
    train = {"pulse_m_s": [-7.988e-5, transverse, 0], "equinox_pulses": 52, "solstice_pulses": 44}
    burns, slot = one_day(situation, date, "pitch", off_loading={"pitch": train}), Slot.of(situation)
    change = sum(eccentricity_change(*b.delta_v[:2], float(slot.right_ascension(b.epoch.seconds))) for b in burns)
    sunward = np.exp(1j * sun_angles(burns[0].epoch.seconds)[0])
    assert np.angle(change / sunward, deg=True) == pytest.approx(-90, abs=0.3)


@pytest.mark.parametrize(
    ("axis", "rate", "angle_deg", "count"),
    [
        ("pitch", 1.404, 45, 166),
        ("pitch", 1.404, 90, 0),
        ("pitch", 1.404, 135, -166),
        ("roll", 1.872, 90, 221),
        ("roll", 1.872, 180, 0),
        ("roll", 1.872, 270, -221),
    ],
)
def test_pulses_in_a_burn_of_118_s_follow_the_array_angle(axis, rate, angle_deg, count):
    pulses = BurnPulses(pulse_m_s=[-5.923e-4, 6.935e-4, 0.0], peak_pulses_per_s=rate)
    expected = [-5.923e-4 * abs(count), 6.935e-4 * count, 0]
    assert pulses.delta_v(axis, 118, math.radians(angle_deg)) == pytest.approx(expected)


def alone(**changes):
    return at_rest(shipped("lsat/one-year", east_west=None, north_south=None, **changes))


def test_no_train_is_lost_or_doubled_from_one_plan_to_the_next():
    days = labelled(verify.plan(alone(duration_days=50)), "attitude: pitch off-loading")["day"]
    assert len(days) == 100
    assert np.diff(days[::2]) == pytest.approx(1, abs=0.002)


def test_a_listed_north_south_burn_gets_its_pulses_and_the_trains_make_way(situation):
    first = one_day(situation, "2003-01-26", "pitch")[0].epoch - situation.epoch
    listed = [burn(first, (0, 0, 2), start="2003-01-25"), burn(2.5 * DAY, (0, 0.1, 0), start="2003-01-25")]
    burns = verify.plan(alone(duration_days=3, burn_model="finite", burns=listed)).burns
    assert burns["label"].str.startswith("attitude: north-south").sum() == 2
    assert (burns["label"] == "attitude: pitch off-loading").sum() == 6


def test_only_the_label_marks_attitude_control():
    labels = ("attitude", "attitude: roll", "attitudes", "geo-east-west: attitude", "")
    marked = [Burn(Epoch(0), "RTN", (0, 0, 0), label=label).is_attitude_control for label in labels]
    assert marked == [True, True, False, False, False]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"attitude": {"off_loading": None, "north_south": None}}, "fires nothing"),
        ({"attitude": {"pulse_spacing_s": 1000}}, "52 pitch pulses take over half a day"),
        ({"attitude": {"off_loading": {"spin": options(LSAT, ATTITUDE)["off_loading"]["yaw"]}}}, "'roll', 'pitch'"),
        ({"spacecraft": {"thrust_n": None}}, "Add spacecraft.thrust_n"),
    ],
)
def test_refusals(changes, message):
    with pytest.raises(InputError, match=message):
        verify.plan(alone(duration_days=1, **changes))
