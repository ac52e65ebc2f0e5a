"""SP3 files hold precise orbits as tables of positions."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from propagators.ephemeris import Segment
from propagators.orekit.readers import read_sp3
from propagators.orekit.records import Record


def detects(text: str) -> bool:
    """Return whether the text starts as an SP3 file does."""
    return bool(re.match(r"\s*#[a-d][PV ]\d{4}", text))


def read(text: str, wanted: str | None) -> list[tuple[str, Record]]:
    """Return the orbits by satellite."""
    return read_sp3(text.lstrip(), wanted)


def continued(segments: Sequence[Segment]) -> list[Segment]:
    """Join the segments of consecutive files.

    A daily file ends one step before the next begins, which is neither a burn nor a gap.
    """
    joined = list(segments[:1])
    for segment in segments[1:]:
        last = joined[-1]
        step = np.diff(last.times[-2:]).sum()
        alike = last.frame == segment.frame and (last.velocity is None) == (segment.velocity is None)
        if alike and 0 < segment.start - last.end <= 1.01 * step:
            moving = last.velocity is not None and segment.velocity is not None
            joined[-1] = replace(
                last,
                times=np.r_[last.times, segment.times],
                position=np.r_[last.position, segment.position],
                velocity=np.r_[last.velocity, segment.velocity] if moving else None,
            )
        else:
            joined.append(segment)
    return joined
