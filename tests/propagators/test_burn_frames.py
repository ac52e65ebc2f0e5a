"""Orekit has burn frames of its own, so a mistake in those of the predictions cannot pass."""

import sys

import numpy as np
import pytest

import verify
from propagators import burns
from propagators.burns import axes_on_a_circle
from propagators.orekit.burn_frames import orekit_axes
from tests.propulsion.samples import commanded
from tests.sample_cases import NO_LOOK_AHEAD, burn, repeat_orbit


@pytest.mark.parametrize("frame", ["RTN", "TNW", "VNC", "LVLH_CCSDS", "EME2000", "GCRF"])
def test_both_have_the_same_axes(frame):
    position, velocity = np.random.default_rng(0).normal(size=(2, 5, 3))
    assert orekit_axes(frame, position, velocity) == pytest.approx(
        burns.frame_axes(frame, position, velocity), abs=1e-11
    )


@pytest.fixture
def flipped(monkeypatch):
    """The T axis of RTN and of TNW points backward wherever `frame_axes` is used, and both stay right-handed."""
    honest = burns.frame_axes

    def wrong(frame, position, velocity):
        return honest(frame, position, velocity) * ([[-1], [-1], [1]] if frame in ("RTN", "TNW") else 1)

    for module in list(sys.modules.values()):
        if module.__name__.startswith(("verify", "propagators")) and vars(module).get("frame_axes") is honest:
            monkeypatch.setattr(module, "frame_axes", wrong)
    axes_on_a_circle.cache_clear()
    yield
    axes_on_a_circle.cache_clear()


@pytest.mark.parametrize(
    ("forward", "catcher"),
    [(burn(600, (0.02, 0, 0), "TNW"), "ground_track.agreement"), (burn(600, (0, 0.02, 0)), "delta_a.agreement")],
)
@pytest.mark.slow(seconds=2)
def test_a_flipped_axis_leaves_an_impulse_alone_and_fails_its_prediction(request, forward, catcher):
    case = repeat_orbit(burns=[forward], operations=NO_LOOK_AHEAD, burn_effects={"tolerance_percent": 5})
    sound = verify.run(case)
    request.getfixturevalue("flipped")
    result = verify.run(case)
    assert result.final_state["position_km"] == pytest.approx(sound.final_state["position_km"], abs=1e-6)
    assert (sound.verdict, result.check(catcher).passed) == ("pass", False)


def test_a_flipped_axis_fails_a_command(request):
    case = commanded(burns=[burn(3000, (0, 0.1, 0))])
    assert verify.run(case).verdict == "pass"
    request.getfixturevalue("flipped")
    assert verify.run(case).check("burn_direction.agreement").value == pytest.approx(180, abs=0.01)
