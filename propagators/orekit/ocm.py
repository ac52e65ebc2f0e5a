"""The states, the spacecraft and the burns of a parsed OCM."""

import math
from typing import Any

import numpy as np

from propagators.arrays import Array
from propagators.burns import Burn
from propagators.constants import STANDARD_GRAVITY
from propagators.errors import InputError, located
from propagators.orekit.context import file_context
from propagators.orekit.records import Record, centred_burn, earth_frame, has_velocities, segment_of, spacecraft_keys


def ocm_record(message: Any, has_frame_epoch: bool) -> tuple[str, Record]:
    data, segments, spacecraft = message.getData(), [], {}
    for part in data.getTrajectoryBlocks() or ():
        metadata = part.getMetadata()
        frame = earth_frame(metadata.getCenter(), metadata.getTrajReferenceFrame())
        if (averaging := metadata.getOrbAveraging() or "OSCULATING").upper() != "OSCULATING":
            raise InputError(f"its elements are mean ones ({averaging}). Give osculating states.")
        frame_date = metadata.getTrajFrameEpoch() if has_frame_epoch else None
        usable = metadata.getUseableStartTime(), metadata.getUseableStopTime()
        segments.append(segment_of(frame, part.getCoordinates(), has_velocities(part), frame_date, usable))
    if (body := data.getPhysicBlock()) is not None:
        drag = body.getDragConstantArea(), body.getDragCoefficient()
        spacecraft = spacecraft_keys(body.getWetMass(), *drag, body.getSrpConstantArea(), body.getSrpCoefficient())
    try:
        burns, problem = _burns(data.getManeuverBlocks() or (), spacecraft.get("mass_kg") or math.nan), ""
    except InputError as error:
        burns, problem = (), str(error)
    name = message.getMetadata().getObjectName() or "UNKNOWN"
    return name, Record(tuple(segments), None, burns, problem, spacecraft)


def _burns(blocks: Any, mass: float) -> tuple[Burn, ...]:
    burns = []
    for block in blocks:
        metadata, lines = block.getMetadata(), list(block.getManeuvers())
        fields = {str(each.name()) for each in metadata.getManComposition()}
        with located(f"the manoeuvre {metadata.getManID()}"):
            if any(name.startswith("DEPLOY") for name in fields):
                raise InputError("it is a deployment, which cannot be flown as a burn.")
            if metadata.getDcType().name() != "CONTINUOUS":
                raise InputError("it has a duty cycle. List its pulses as burns.")
            for line in lines:
                duration = line.getDuration() if "MAN_DURA" in fields else 0.0
                delta_v, used = _delta_v(line, fields, duration, mass, len(lines) > 1)
                start = file_context().epoch(line.getDate())
                burns.append(centred_burn(start, duration, metadata.getManReferenceFrame(), delta_v, used / mass))
                mass -= used
    return tuple(burns)


def _delta_v(line: Any, fields: set[str], duration: float, mass: float, several: bool) -> tuple[Array, float]:
    """The delta-v of one line of a manoeuvre, and the mass that it uses."""
    used = -line.getDeltaMass() if "DELTA_MASS" in fields else 0.0
    if "DV_X" in fields:
        return np.array(line.getDv().toArray()), used
    if several and "ON" in (str(line.getThrustInterpolation()), str(line.getAccelerationInterpolation())):
        raise InputError("its thrust is interpolated between lines. Give each line's delta-v.")
    if "ACC_X" in fields and duration:
        return np.array(line.getAcceleration().toArray()) * duration, used
    if "THR_X" not in fields or not duration or math.isnan(mass):
        raise InputError("it gives no delta-v. Give DV_X, DV_Y and DV_Z, or a thrust with MAN_DURA and WET_MASS.")
    impulse = np.array(line.getThrust().toArray()) * duration
    if "THR_ISP" in fields and not used and line.getThrustIsp() > 0:
        used = float(np.linalg.norm(impulse)) / (line.getThrustIsp() * STANDARD_GRAVITY)
    if used >= mass:
        raise InputError(f"it uses {used:g} kg of {mass:g} kg. Check the thrust and the duration.")
    mean_mass = -used / math.log1p(-used / mass) if used > 0 else mass
    return impulse * (line.getThrustEfficiency() if "THR_EFFIC" in fields else 1.0) / mean_mass, used
