"""HiGHS is set up here for programmes that are solved many times, each time from where it stood."""

import highspy

Status = highspy.HighsModelStatus

_OPTIONS: dict[str, bool | int | str] = {
    "output_flag": False,
    "presolve": "off",
    "threads": 1,
    "simplex_dual_edge_weight_strategy": 1,  # Devex, whose weights need not be worked out anew for each solve
}


def new_solver(**options: float) -> highspy.Highs:
    """Return a solver without a programme, and with any further `options`."""
    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    for option, value in (_OPTIONS | options).items():
        highs.setOptionValue(option, value)
    return highs


def solved(highs: highspy.Highs, *endings: Status) -> Status:
    """Solve, and once more from nothing unless that found the optimum or one of the other `endings`."""
    highs.run()
    if highs.getModelStatus() not in (Status.kOptimal, *endings):
        highs.clearSolver()  # Rows that are nearly alike can spoil the basis that it started from.
        highs.run()
    return highs.getModelStatus()
