"""A node history holds what joining all its parts would give."""

import numpy as np

from propagators import States
from propagators.trajectory import join_nodes
from verify.simulation.node_history import NodeHistory


def nodes_at(*times):
    return States.from_rows([time + np.arange(8) for time in times])


def rows_of(nodes):
    return np.column_stack([nodes.times, nodes.position, nodes.velocity, nodes.mass]).tolist()


def test_a_crossing_counts_once_and_earlier_views_stay_as_they_were():
    parts = [nodes_at(), nodes_at(0, 100), nodes_at(100.5), nodes_at(), nodes_at(200), nodes_at(200, 300, 400, 500)]
    history, views = NodeHistory(parts[0]), []
    for part in parts[1:]:
        history.add(part)
        views.append(history.nodes)
    assert history.nodes.times.tolist() == [0, 100, 200, 300, 400, 500]
    assert list(map(rows_of, views)) == [rows_of(join_nodes(parts[:count])) for count in range(2, len(parts) + 1)]
