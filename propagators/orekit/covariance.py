"""This module reads the covariance of an OPM."""

import numpy as np

from propagators.arrays import Array
from propagators.burns import INERTIAL_FRAMES
from propagators.errors import InputError
from propagators.orekit.jvm import motion_of, parsing
from propagators.orekit.readers import parse_message
from propagators.orekit.records import frame_named


def read_covariance(text: str) -> tuple[Array, Array, Array]:
    """Return an OPM's position, velocity and their 6 by 6 covariance, in SI on the file's inertial axes."""
    with parsing("OPM"):
        message = parse_message("OPM", text)
        block = message.getData().getCovarianceBlock()
        if block is None:
            raise InputError("it has no covariance. Give the state.opm that `determine` writes.")
        for frame in (message.getMetadata().getReferenceFrame().getName(), block.getReferenceFrame().getName()):
            if not (frame.upper().startswith(("EME", "J2000", "GCRF")) and frame_named(frame) in INERTIAL_FRAMES):
                raise InputError(f"it uses the frame {frame}. Give state and covariance in EME2000 or GCRF.")
        state = message.getData().getStateVectorBlock().toTimeStampedPVCoordinates()
        position, velocity = np.reshape(motion_of(state), (2, 3))
        covariance = np.array(block.getCovarianceMatrix().getData())
    scale = np.sqrt(np.abs(np.diag(covariance))) + 1e-30
    if not np.isfinite(covariance).all() or np.linalg.eigvalsh(covariance / np.outer(scale, scale))[0] < -1e-4:
        raise InputError("its covariance is not positive semi-definite. Write it out again with more digits.")
    return position, velocity, covariance
