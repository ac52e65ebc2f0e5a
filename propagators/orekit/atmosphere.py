"""Orekit's density models, fed without any Python in the force loop."""

import math
from typing import Any

from propagators.data.reading import read_bytes
from propagators.dates import date_of
from propagators.environment import Environment
from propagators.orekit.context import Context, covered_days
from propagators.orekit.daily_indices import daily_indices
from propagators.orekit.jvm import data_source, orekit


def atmosphere(environment: Environment, context: Context) -> Any:
    forces, days = environment.forces, covered_days(environment)
    if forces.drag == "harris-priester":
        return orekit("models.earth.atmosphere.HarrisPriester")(context.sun, context.ellipsoid)
    if forces.drag == "jb2008":
        if forces.f107 is not None and forces.ap is not None:
            solar, storms = _constant_jb2008_files(forces.f107, forces.ap, days)
        else:
            solar, storms = (read_bytes(environment.paths(kind)[0]) for kind in ("jb2008_solar", "jb2008_storms"))
        sources = data_source("SOLFSMY.TXT", solar), data_source("DTCFILE.TXT", storms)
        indices = orekit("models.earth.atmosphere.data.JB2008SpaceEnvironmentData")(*sources, context.utc)
        return orekit("models.earth.atmosphere.JB2008")(indices, context.sun, context.ellipsoid, context.utc)
    assert environment.weather is not None
    indices = daily_indices(environment.weather, days, context)
    model = orekit("models.earth.atmosphere.NRLMSISE00")(indices, context.sun, context.ellipsoid, context.utc)
    # The model was fitted with local time = UT + longitude / 15.
    return model.withLocalSolarTimeMode(orekit("models.earth.atmosphere.NRLMSISE00$LocalSolarTimeMode").MEAN)


def _constant_jb2008_files(flux: float, ap: int, days: range) -> tuple[bytes, bytes]:
    """All four solar indices are on the scale of F10.7; the storm heating is Jacchia's function of ap."""
    heating = round(ap + 100 * (1 - math.exp(-0.08 * ap)))
    solar = (f"  {date_of(day):%Y %j} {day + 2400001:9.1f}{f' {flux:5.1f}' * 8}  1B11" for day in days)
    storms = (f"DTC {date_of(day):%Y %j}{f' {heating:3d}' * 24}" for day in days)
    return "\n".join(solar).encode(), "\n".join(storms).encode()
