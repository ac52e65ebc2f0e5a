"""Orekit's density models get their indices from Java tables, so that no Python runs in the force loop."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from propagators.constants import DAY
from propagators.data.weather import SLOTS, SpaceWeather
from propagators.data_files import read_bytes
from propagators.dates import date_of
from propagators.environment import Environment
from propagators.orekit.context import Context, covered_days
from propagators.orekit.jvm import data_source, java, jpype, orekit

_AP_SWITCH = 9  # −1 makes NRLMSISE-00 read the history of ap


def atmosphere(environment: Environment, context: Context) -> Any:
    """Return Orekit's Harris-Priester, JB2008 or NRLMSISE-00 model, as `forces.drag` says, with its indices."""
    forces, days = environment.forces, covered_days(environment.start, environment.end)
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
    indices = _indices(environment.weather, days, context)
    model = orekit("models.earth.atmosphere.NRLMSISE00")(indices, context.sun, context.ellipsoid, context.utc)
    if environment.weather.three_hourly_ap is not None:
        model = model.withSwitch(_AP_SWITCH, -1)
    # The model was fitted with local time = UT + longitude / 15.
    return model.withLocalSolarTimeMode(orekit("models.earth.atmosphere.NRLMSISE00$LocalSolarTimeMode").MEAN)


def _constant_jb2008_files(flux: float, ap: int, days: range) -> tuple[bytes, bytes]:
    """Build JB2008's two files. All four solar indices are on the scale of F10.7; the heating is Jacchia's, from ap."""
    heating = round(ap + 100 * (1 - math.exp(-0.08 * ap)))
    solar = (f"  {date_of(day):%Y %j} {day + 2400001:9.1f}{f' {flux:5.1f}' * 8}  1B11" for day in days)
    storms = (f"DTC {date_of(day):%Y %j}{f' {heating:3d}' * 24}" for day in days)
    return "\n".join(solar).encode(), "\n".join(storms).encode()


def _indices(weather: SpaceWeather, days: range, context: Context) -> Any:
    """Return an `NRLMSISE00InputParameters` with the weather's values, which change on UTC days or their slots.

    Orekit's own source of indices makes over twenty cache look-ups for each density, a quarter of the cost of a low
    orbit. The Java runtime has no compiler, so the interface is implemented by a proxy made of method handles.
    """
    midnights = [orekit("time.AbsoluteDate").createMJDDate(day, 0.0, context.utc) for day in days]
    today, yesterday = weather.rows(days), weather.rows([day - 1 for day in days])
    number, numbers = java("java.lang.Double"), jpype.JArray(jpype.JDouble)
    columns = {
        "getMinDate": [midnights[0]],
        "getMaxDate": [midnights[-1]],
        "getDailyFlux": [number(flux) for flux in weather.flux[yesterday].tolist()],
        "getAverageFlux": [number(flux) for flux in weather.mean_flux[today].tolist()],
    }
    tables = java("java.util.HashMap")()
    for method, values in columns.items():
        tables.put(method, _table(midnights, values))
    # The model reads either the first of the seven, which is the day's Ap, or the six of the history.
    dates, ap = midnights, weather.ap[today, None].repeat(7, 1)
    if weather.three_hourly_ap is not None:
        dates = [midnight.shiftedBy(slot * DAY / SLOTS) for midnight in midnights for slot in range(SLOTS)]
        ap = ap.repeat(SLOTS, 0)
        ap[:, 1:] = weather.ap_history(np.array(days)[:, None], range(SLOTS)).reshape(-1, 6)
    tables.put("getAp", _table(dates, [numbers(row) for row in ap.tolist()]))
    interface = orekit("models.earth.atmosphere.NRLMSISE00InputParameters").class_
    handler = _lookup_handler(tables, midnights[0])
    return java("java.lang.reflect.Proxy").newProxyInstance(interface.getClassLoader(), [interface], handler)


def _table(dates: Sequence[Any], values: Sequence[Any]) -> Any:
    table = orekit("utils.TimeSpanMap")(values[0])
    for date, value in zip(dates, values, strict=False):
        table.addValidAfter(value, date, False)
    return table


def _lookup_handler(tables: Any, any_date: Any) -> Any:
    """Build Java's `(proxy, method, args) -> tables.get(method.getName()).get(args == null ? anyDate : args[0])`."""
    handles, anything = java("java.lang.invoke.MethodHandles"), java("java.lang.Object")
    array = jpype.JArray(anything)

    def method(owner: Any, name: str, *parameters: Any) -> Any:
        handle = handles.publicLookup().unreflect(owner.class_.getMethod(name, *(kind.class_ for kind in parameters)))
        return handle.asType(handle.type().generic())

    name = method(java("java.lang.reflect.Method"), "getName")
    table = handles.filterReturnValue(name, method(java("java.util.Map"), "get", anything).bindTo(tables))
    or_else = method(java("java.util.Objects"), "requireNonNullElse", anything, anything)
    arguments = handles.insertArguments(or_else, 1, array([array([any_date])]))
    first = method(java("java.lang.reflect.Array"), "get", anything, jpype.JInt)
    date = handles.filterReturnValue(arguments, handles.insertArguments(first, 1, java("java.lang.Integer")(0)))
    value = method(orekit("utils.TimeSpanMap"), "get", orekit("time.AbsoluteDate"))
    invoke = handles.dropArguments(handles.filterArguments(value, 0, table, date), 0, anything.class_)
    proxies = java("java.lang.invoke.MethodHandleProxies")
    return proxies.asInterfaceInstance(java("java.lang.reflect.InvocationHandler").class_, invoke)
