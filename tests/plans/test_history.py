"""The view of the past that strategies get."""

import numpy as np
import pytest

from verify.plans.history import History


def test_a_numpy_integer_picks_an_entry_as_from_a_tuple():
    sizes = [0.1, 0.5, 0.2]
    history = History(sizes)
    sizes.append(0.9)
    assert history[np.argmax(history)] == 0.5
    assert history[np.int64(-1)] == 0.2
    with pytest.raises(IndexError):
        history[np.int64(3)]
