"""Orekit's parsers for OPM, OEM, OMM, OCM and SP3. States stay in the frame of their file."""

import math
import re
from typing import Any

import numpy as np

from propagators.constants import EARTH_FLATTENING, EARTH_MU, EARTH_RADIUS
from propagators.errors import InputError
from propagators.orekit.context import file_context
from propagators.orekit.element_sets import ElementSets
from propagators.orekit.jvm import data_source, orekit, parsing
from propagators.orekit.ocm import ocm_record
from propagators.orekit.records import (
    Record,
    centred_burn,
    earth_frame,
    frame_named,
    has_velocities,
    segment_of,
    spacecraft_keys,
)

_TIME_SYSTEMS = ("UTC", "TAI", "GPS", "TT", "TDB", "TCG", "TCB")


def parse_message(kind: str, text: str) -> Any:
    """A CCSDS message in KVN or XML. For use in this package, since it is a Java object."""
    # The mass is only a default that Orekit insists on; it is never read back.
    builder = orekit("files.ccsds.ndm.ParserBuilder")(file_context().data).withMu(EARTH_MU).withDefaultMass(1.0)
    builder = builder.withEquatorialRadius(EARTH_RADIUS).withFlattening(EARTH_FLATTENING)
    for system in re.findall(r"TIME_SYSTEM\s*[=>]\s*(\w+)", text):
        if system.upper() not in _TIME_SYSTEMS:
            raise InputError(f"its time system is {system}, which is not supported. Give it in UTC, TAI, GPS or TT.")
    return getattr(builder, f"build{kind.title()}Parser")().parseMessage(data_source(kind, text.encode()))


def read_message(kind: str, text: str) -> list[tuple[str, Record]]:
    """The records of an OPM, OEM, OMM or OCM, each with the name of its object."""
    with parsing(kind):
        message = parse_message(kind, text)
        if kind == "OCM":
            return [ocm_record(message, "TRAJ_FRAME_EPOCH" in text)]
        return {"OPM": _opm, "OEM": _oem, "OMM": _omm}[kind](message)


def read_sp3(text: str, wanted: str | None) -> list[tuple[str, Record]]:
    """Only the satellite that is `wanted`, or the only one, gets its states."""
    context, records = file_context(), []
    with parsing("SP3 file"):
        parser = orekit("files.sp3.SP3Parser")(EARTH_MU, 7, lambda _: context.frames.getGCRF(), context.scales)
        # Real files of version c list more satellites than it allows. Version d only lifts that limit.
        file = parser.parse(data_source("SP3", re.sub("^#c", "#d", text).encode()))
        frame, satellites = frame_named(file.getHeader().getCoordinateSystem()), dict(file.getSatellites())
        for name, satellite in satellites.items():
            parts = satellite.getSegments() if len(satellites) == 1 or name.upper() == (wanted or "").upper() else ()
            records.append(
                (str(name), Record(tuple(segment_of(frame, p.getCoordinates(), has_velocities(p)) for p in parts)))
            )
    return records


def _parameters(block: Any) -> dict[str, float]:
    if block is None:
        return {}
    drag = block.getDragArea(), block.getDragCoeff()
    return spacecraft_keys(block.getMass(), *drag, block.getSolarRadArea(), block.getSolarRadCoeff())


def _opm(message: Any) -> list[tuple[str, Record]]:
    metadata, burns, problem = message.getMetadata(), [], ""
    frame = earth_frame(metadata.getCenter(), metadata.getReferenceFrame())
    segment = segment_of(frame, [message.getPVCoordinates()], frame_date=metadata.getFrameEpoch())
    spacecraft = _parameters(message.getData().getSpacecraftParametersBlock())
    mass = spacecraft.get("mass_kg") or math.inf
    for number, each in enumerate(message.getManeuvers(), 1):
        start, delta_v = file_context().epoch(each.getEpochIgnition()), np.array(each.getDV().toArray())
        try:
            burns.append(
                centred_burn(start, each.getDuration(), each.getReferenceFrame(), delta_v, -each.getDeltaMass() / mass)
            )
        except InputError as error:
            problem = problem or f"burn {number}: {error}"
        mass = mass + each.getDeltaMass() or math.inf
    return [(metadata.getObjectName(), Record((segment,), None, tuple(burns), problem, spacecraft))]


def _oem(message: Any) -> list[tuple[str, Record]]:
    records = []
    for part in message.getSegments():
        metadata = part.getMetadata()
        frame = earth_frame(metadata.getCenter(), metadata.getReferenceFrame())
        usable = metadata.getUseableStartTime(), metadata.getUseableStopTime()
        segment = segment_of(frame, part.getCoordinates(), True, metadata.getFrameEpoch(), usable)
        stop = file_context().epoch(usable[1] or metadata.getStopTime())
        if not segment.times.size or segment.times.max() < stop.seconds - 1:
            raise InputError(f"its states end before its stop time, {stop}. It may be cut short; fetch it again.")
        records.append((metadata.getObjectName(), Record((segment,))))
    return records


def _omm(message: Any) -> list[tuple[str, Record]]:
    metadata = message.getMetadata()
    frame, theory = (
        earth_frame(metadata.getCenter(), metadata.getReferenceFrame()),
        metadata.getMeanElementTheory(),
    )
    if theory.upper() not in ("SGP4", "SGP/SGP4", "SDP4") or frame != "TEME":
        raise InputError(f"its elements are of the theory {theory} in {frame}. Only SGP4 in TEME is read; give an OPM.")
    spacecraft = _parameters(message.getData().getSpacecraftParametersBlock())
    return [(metadata.getObjectName(), Record((), ElementSets([message.generateTLE()]), spacecraft=spacecraft))]
