"""The further plots of a geostationary run."""

import plotly.graph_objects as go

from verify.flight.result import Result


def figures(result: Result) -> dict[str, go.Figure]:
    """By title."""
    return {}
