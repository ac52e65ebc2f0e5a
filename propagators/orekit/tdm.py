"""Orekit's parser reads tracking data messages. Whatever would change a value's meaning is applied or refused."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

from propagators.epoch import Epoch
from propagators.errors import InputError, located
from propagators.orekit.context import file_context
from propagators.orekit.jvm import orekit, parsing
from propagators.orekit.readers import parse_message
from propagators.tracking import Kind

_KINDS: dict[str, Kind] = {
    "RANGE": "range",
    "DOPPLER_INSTANTANEOUS": "range_rate",
    "DOPPLER_INTEGRATED": "range_rate",
    "ANGLE_1": "azimuth",
    "ANGLE_2": "elevation",
}
_LONGEST_COUNT = 1.0  # s; in a low pass the mean over it is then within about 2 cm/s of the value at its middle


@dataclass(frozen=True)
class Reading:
    """A reading is a value in SI, from a station that is known by name only."""

    kind: Kind
    epoch: Epoch
    value: float
    station: str
    spacecraft: str
    two_way: bool


def read_tdm(text: str) -> tuple[list[Reading], Counter[str]]:
    """Return the readings, and how many of each other data type were passed over."""
    readings, passed_over = [], Counter[str]()
    with parsing("TDM"):
        for number, segment in enumerate(parse_message("TDM", text).getSegments(), 1):
            with located(f"segment {number}"):
                for each in segment.getData().getObservations():
                    if (name := str(each.getType().name())) in _KINDS:
                        readings.append(_reading(name, each, segment.getMetadata()))
                    else:
                        passed_over[name] += 1
    return readings, passed_over


def _reading(name: str, observation: Any, metadata: Any) -> Reading:
    kind, epoch = _KINDS[name], file_context().epoch(observation.getEpoch())
    station, spacecraft, two_way = _link(metadata, kind)
    if kind == "range" and (str(metadata.getRangeUnits() or "km") != "km" or metadata.getRawRangeModulus() > 0):
        raise InputError("its range is not in km, or has a RANGE_MODULUS. Give the whole distance in km.")
    if kind == "range" and any([*metadata.getTransmitDelays().values(), *metadata.getReceiveDelays().values()]):
        raise InputError("it has transmit or receive delays. Take them out of the range, and remove their keys.")
    if name.startswith("ANGLE") and str(metadata.getAngleType()) != "AZEL":
        raise InputError(f"its ANGLE_TYPE is {metadata.getAngleType()}. Give azimuth and elevation (AZEL).")
    if name == "DOPPLER_INTEGRATED":
        count, tag = metadata.getIntegrationInterval(), str(metadata.getIntegrationRef())
        if not count <= _LONGEST_COUNT or tag not in ("START", "MIDDLE", "END"):
            raise InputError(
                f"its integrated Doppler needs an INTEGRATION_REF and an INTEGRATION_INTERVAL of {_LONGEST_COUNT:g} s "
                "at most. Give those, or DOPPLER_INSTANTANEOUS."
            )
        epoch += count * {"START": 0.5, "MIDDLE": 0.0, "END": -0.5}[tag]
    return Reading(
        kind, epoch, observation.getMeasurement() + _correction(kind, metadata), station, spacecraft, two_way
    )


def _link(metadata: Any, kind: Kind) -> tuple[str, str, bool]:
    """Return the receiving station, the spacecraft, and whether the signal went both ways."""
    path = [int(stop) for stop in metadata.getPath() or ()]
    names = {int(number): str(name) for number, name in dict(metadata.getParticipants()).items()}
    two_way = len(path) == 3 and path[0] == path[2]
    if not (two_way or len(path) == 2) or not names.keys() >= set(path):
        raise InputError(f"its {kind} needs a PATH from the spacecraft to a station (2,1), or there and back (1,2,1).")
    if str(metadata.getTimetagRef()) == "TRANSMIT":
        raise InputError("its TIMETAG_REF is TRANSMIT. Give the times of reception.")
    return names[path[-1]], names[path[-2]], two_way


def _correction(kind: Kind, metadata: Any) -> float:
    if str(metadata.getCorrectionsApplied()) == "YES":
        return 0.0
    if kind == "range":
        return float(metadata.getCorrectionRange(orekit("files.ccsds.ndm.tdm.IdentityConverter")()))
    name = {"range_rate": "Doppler", "azimuth": "Angle1", "elevation": "Angle2"}[kind]
    return float(getattr(metadata, f"getCorrection{name}")())
