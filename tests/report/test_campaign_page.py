"""What a campaign's page says of its dispersions and assumptions."""

from pathlib import Path

import verify
from tests.jobs.campaign.toys import one_burn
from tests.report.samples import words


def test_the_page_states_what_is_drawn_and_assumed_in_each_cell():
    campaign = {"members": 2, "recheck_worst": 0, "sweep": {"campaign.dispersions.thrust_percent.sigma": [5, 10]}}
    errors = {"timing_s": 3, "each_burn": {"pointing_deg": {"within": 0.5}}}
    verify.campaign(one_burn(campaign=campaign, errors=errors), workers=0, out="out")
    text = words(Path("out/report.html").read_text(encoding="utf-8"))
    assert "Thrust (%) Cell 0: Drawn once a life, normal with σ = 5. Thrust (%) Cell 1: Drawn once a life" in text
    assert "Burn pointing (deg) Drawn for each manoeuvre, uniform within ±0.5." in text
    assert "Forces The Earth as a point mass." in text
    assert "Biases timing_s = 3.0." in text
