"""The file histories.nc keeps what a report draws and the tables lack, so that the report can be made again."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any

import numpy as np
import xarray as xr

from propagators.arrays import Array
from verify.comparators.check import Comparison
from verify.comparators.interpolated_orbit import InterpolatedOrbit
from verify.comparators.separation import Separation
from verify.report.thinning import thinned
from verify.verdict.result import Result

HISTORIES_FILE, HISTORIES_FORMAT = "histories.nc", 1

_MOST_EVEN_ROWS = 30_000  # 100 days in GEO
_FLIGHTS = {"run": "_comparisons", "beyond": "_beyond", "without_burns": "_without_burns"}
_CURVES = ("flown", "predicted", "furthest")
_SETTINGS = ("quantity", "unit", "half_width", "tolerance", "source", "applies_from", "lead")


def histories_of(result: Result) -> xr.DataTree:
    """Return the content of the file. It has a group for each history, each satellite and each pair of them."""
    groups = {"/": xr.Dataset(attrs={"schema_version": HISTORIES_FORMAT})}
    for flight, field in _FLIGHTS.items():
        for row, comparison in enumerate(_shortened(getattr(result, field))):
            groups[f"{flight}/{row}"] = _dataset(comparison)
            if comparison.at_nodes:
                groups[f"{flight}_at_nodes/{row}"] = _dataset(comparison.at_nodes)
    orbits = list(dict.fromkeys(orbit for pair in result._separations for orbit in (pair.one, pair.other)))
    for row, orbit in enumerate(orbits):
        times = orbit.cubics.x
        motion = {"position": (("row", "axis"), orbit.cubics(times)), "rate": (("row", "axis"), orbit.cubics(times, 1))}
        variables = {"times": ("row", times), "gaps": (("gap", "end"), orbit.gaps), **motion}
        groups[f"orbits/{row}"] = xr.Dataset(variables, attrs={"name": orbit.name})
    for row, pair in enumerate(result._separations):
        which = [orbits.index(pair.one), orbits.index(pair.other)]
        groups[f"pairs/{row}"] = xr.Dataset(attrs={"orbits": which, "span": [pair.first, pair.last]})
    return xr.DataTree.from_dict(groups)


def with_histories(result: Result, tree: xr.DataTree) -> Result:
    """Return a result with what `histories_of` kept of it."""
    fields: dict[str, Any] = {}
    for flight, field in _FLIGHTS.items():
        at_nodes = {row: _comparison(group) for row, group in _rows(tree, f"{flight}_at_nodes")}
        fields[field] = tuple(replace(_comparison(own), at_nodes=at_nodes.get(row)) for row, own in _rows(tree, flight))
    orbits, separations = [], []
    for _, group in _rows(tree, "orbits"):
        arrays = (group[key].data for key in ("times", "position", "rate", "gaps"))
        orbits.append(InterpolatedOrbit.through(group.attrs["name"], *arrays))
    for _, group in _rows(tree, "pairs"):
        one, other = (orbits[row] for row in group.attrs["orbits"])
        separations.append(Separation(one, other, *group.attrs["span"]))
    return replace(result, _separations=tuple(separations), **fields)


def _shortened(comparisons: Sequence[Comparison]) -> Iterator[Comparison]:
    """Keep of long histories evenly spaced rows, and every extreme. Those that share their times go on sharing them."""
    for count, alike in groupby(comparisons, key=lambda each: len(each.times)):
        together = list(alike)
        rows = np.arange(0, count, -(-count // _MOST_EVEN_ROWS) or 1)
        if count > _MOST_EVEN_ROWS:
            curves = (curve for each in together for curve in (each.flown, each.predicted, each.residuals))
            rows = np.union1d(rows, thinned(*(np.abs(curve) if np.iscomplexobj(curve) else curve for curve in curves)))
        for each in together:
            kept: dict[str, Any] = {name: curve[rows] for name, curve in _curves(each).items()}
            yield replace(each, times=each.times[rows], **kept)


def _curves(comparison: Comparison) -> dict[str, Array]:
    return {name: curve for name in _CURVES if (curve := getattr(comparison, name)) is not None}


def _dataset(comparison: Comparison) -> xr.Dataset:
    """NetCDF has no complex numbers, so a vector takes two columns."""
    variables = {
        name: (("row", "axis"), np.column_stack([curve.real, curve.imag])) if np.iscomplexobj(curve) else ("row", curve)
        for name, curve in _curves(comparison).items()
    }
    settings = {name: value for name in _SETTINGS if (value := getattr(comparison, name)) is not None}
    settings |= {"continuous": int(comparison.continuous), "centre": [comparison.centre.real, comparison.centre.imag]}
    return xr.Dataset({"times": ("row", comparison.times), **variables}, attrs=settings)


def _comparison(group: xr.DataTree) -> Comparison:
    curves = {str(name): each.data @ [1, 1j] if each.ndim == 2 else each.data for name, each in group.data_vars.items()}
    settings: dict[str, Any] = {name: np.array(group.attrs.get(name)).item() for name in _SETTINGS}
    return Comparison(
        **curves, **settings, continuous=bool(group.attrs["continuous"]), centre=complex(*group.attrs["centre"])
    )


def _rows(tree: xr.DataTree, name: str) -> list[tuple[int, xr.DataTree]]:
    groups = tree.children[name].children if name in tree.children else {}
    return sorted((int(row), group) for row, group in groups.items())
