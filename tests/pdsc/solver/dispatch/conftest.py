import numpy as np
import pytest

import pdsc


@pytest.fixture
def road():
    """Customers at so many minutes along one road from the depot."""

    def road(*minutes, **rules):
        marks = np.array([0, *minutes])
        names = ["Depot", *"ABCDEFGH"[: len(minutes)]]
        fields = {"truck_times": np.abs(marks[:, None] - marks), "names": names, "time_unit": "min"}
        return pdsc.Instance(**fields | rules)

    return road
