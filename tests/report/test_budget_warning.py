"""A budget that is far from what was flown is warned of, and changes no verdict."""

import pytest

import verify
from tests.sample_cases import NO_LOOK_AHEAD, slot


class Promising:
    """It burns 0.8 m/s northward, whatever its budget."""

    def __init__(self, budget):
        self.budget = budget

    def plan(self, situation):
        burn = verify.Burn(situation.epoch + 60, "RTN", (0, 0, 0.8))
        return verify.Plan([burn], promise=verify.Promise(delta_v=self.budget))


@pytest.mark.parametrize(("budget", "warned"), [(2.3, True), (0.5, True), (1.1, False)])
def test_in_a_run(budget, warned):
    strategy = {"kind": f"{__name__}:Promising", "budget": budget}
    result = verify.run(slot(strategies=[strategy], operations=NO_LOOK_AHEAD), engine="ensemble", allow_code=True)
    assert result.verdict == "pass"
    assert any(f"budgeted {budget} m/s, but its burns take 0.8 m/s." in text for text in result.warnings) == warned


def test_in_a_campaign_for_the_cell_whose_budget_is_far_off():
    campaign = {"recheck_worst": 0, "recheck_random": 0, "sweep": {"strategies[0].budget": [0.9, 2.3]}}
    case = slot(strategies=[{"kind": Promising, "budget": 0}], campaign=campaign)
    (warning,) = (text for text in verify.campaign(case, workers=0).warnings if "budgeted" in text)
    assert warning.startswith("Cell 1: ")
    assert "budgeted 2.3 m/s, but its burns take 0.8 m/s in the median life" in warning
