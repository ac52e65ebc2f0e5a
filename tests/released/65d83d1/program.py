"""A user's program, written from this release's manual."""

import json
from pathlib import Path

import numpy as np

import verify
from verify.comparators.check import Comparison


class Centring:
    def plan(self, situation):
        now, slot = situation.epoch, situation.case.geo_box.longitude_deg
        free = verify.predict(situation, [], now + 172800)
        miss = np.mean(free.histories["longitude_deg"][free.times > free.times[-1] - 86400]) - slot
        return verify.Plan([verify.Burn(now, "RTN", (0, miss / 1.5 / 0.352, 0))], replan_at=now + 172800)


if __name__ == "__main__":
    case = {
        "duration_days": 10,
        "spacecraft": {"mass_kg": 2000, "srp_area_m2": 20, "reflectivity_coefficient": 1.3, "isp_s": 290},
        "initial": {"epoch": "2024-03-01T00:00:00", "on_reference": True, "semi_major_axis_offset_m": 1000},
        "strategies": [{"kind": "program:Centring"}],
        "geo_box": {"longitude_deg": 75, "longitude_half_width_deg": 0.05, "tolerance_deg": 0.001},
    }
    result = verify.run(case, engine="ensemble", allow_code=True)
    assert result.verdict == "pass" and len(result.burns) == 5, result.to_dict()["checks"]

    stored = json.loads(Path("results/run/result.json").read_text())
    again = verify.run(stored["provenance"]["case"])
    assert np.allclose(again.final_state["position_km"], stored["final_state"]["position_km"], rtol=0, atol=0.005)

    lives = verify.campaign("slot.toml", workers=0)
    worst = lives.member(lives.members.margin_percent.idxmin())
    assert lives.verdict == verify.run(worst, engine="ensemble").verdict == "pass"

    times, flown = np.array([0.0, 60, 120]), np.array([0.0, 30, 80])
    containment, agreement = Comparison(
        "height", "m", times, flown, predicted=flown - 5, half_width=50, tolerance=10, source=""
    ).checks()
    assert not containment.passed and agreement.passed
