"""What the checks on promises say of the strategies that they could not judge."""

from types import SimpleNamespace

from propagators import Burn, Epoch
from verify.case.promises_table import Promises
from verify.comparators.promises import check_promises
from verify.plans.promise import Account, Promise

START = Epoch.parse("2024-03-01T00:00:00")


def test_a_pass_names_the_strategy_that_burnt_and_promised_nothing():
    first, second, other = (Burn(START + time, "RTN", (0.0, 1.0, 0.0)) for time in (0.0, 100.0, 50.0))
    accounts = [
        Account("careful", (((first,), Promise((90.0, 110.0), 2.0, 1.0)), ((second,), Promise()))),
        Account("silent", (((other,), Promise()),)),
        Account("idle", (((), Promise()),)),
    ]
    flown = SimpleNamespace(
        burns=[SimpleNamespace(commanded=b, delta_v=1.0, propellant=0.5) for b in (first, other, second)]
    )
    limits = Promises(cycle_tolerance_percent=1, budget_tolerance_percent=1)
    checks = check_promises(limits, accounts, flown, START + 150.0)
    assert [check.passed for check in checks] == [True] * 3
    assert all("Not judged" in check.message and check.message.endswith(": silent.") for check in checks)
