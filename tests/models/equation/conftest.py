import numpy as np
import pytest

import evlite


@pytest.fixture
def with_series():
    """A session whose page holds these series."""

    def make(**series):
        session = evlite.Session(seed=1, quiet=True)
        session.run(f"wfcreate u {len(next(iter(series.values())))}")
        for name, values in series.items():
            session[name] = np.asarray(values, dtype=float)
        return session

    return make
