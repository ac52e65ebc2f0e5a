"""The closed loop with the drift model in the engine's place, in the true weather and with the case's errors.

It tests the strategies' logic a hundred times faster than Orekit. It proves nothing about the model itself.
"""

from dataclasses import replace

from verify import load_case
from verify.jobs.run import gather
from verify.simulation.closed_loop import ClosedLoop
from verify.simulation.planning_run import modelled_leg
from verify.simulation.setup import Setup


def simulate(case):
    setup = Setup.of(load_case(case), None)
    loop = ClosedLoop(setup)
    while leg := loop.next_leg():
        known = loop.situation()
        truth = replace(
            known,
            spacecraft=leg.spacecraft,
            environment=setup.environment,
            past_burns=tuple(burn for flown in loop.record.legs for burn in flown.leg.burns),
            committed_burns=leg.burns,
        )
        loop.complete_leg(modelled_leg(truth, leg))
    return gather("run", setup, loop.record, {})
