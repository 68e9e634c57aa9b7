import numpy as np
import pytest


@pytest.fixture
def system(session):
    """A session with a stationary system X Y Z, an exogenous W, and P Q R, which share a trend."""
    random, count = np.random.default_rng(5), 160
    shocks = random.normal(size=(count, 3)) @ np.array([[1, 0.4, -0.3], [0, 0.8, 0.5], [0, 0, 0.6]])
    lag, values = np.array([[0.5, 0.1, 0], [-0.2, 0.4, 0.2], [0.1, 0.2, 0.3]]), np.zeros((count, 3))
    for t in range(1, count):
        values[t] = 0.2 + lag @ values[t - 1] + shocks[t]
    walk = 100 + np.cumsum(random.normal(0.1, 1, count))
    session.run("wfcreate q 1980 2019")
    columns = [*values.T, random.normal(size=count), *(walk + values.T)]
    for name, column in zip("xyzwpqr", columns, strict=True):
        session[name] = column
    return session
