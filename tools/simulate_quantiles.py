"""Simulate the null distributions of the unit root and cointegration tests, and write their table.

`python -m tools.simulate_quantiles` takes about ten minutes. Quantiles are averaged over seeded rounds, and
those that depend on the sample size T are smoothed by a cubic in 1/T: the method of MacKinnon (1996).

Where it can, it draws the coefficients z of white noise on orthonormal polynomials in time. Removing a
constant or a trend then drops a coefficient, and summing the noise over time is tridiagonal:
the walk has the coefficients w[k] = x[k] z[k-1] - x[k+1] z[k+1], with x[k] from `couplings`.
"""

import numpy as np
from scipy.special import ndtr, ndtri
from scipy.stats import qmc

from evlite.numerics.unit_roots.distributions import MOST_SERIES, SCORES, TABLE

SEED, ROUNDS = 1979, 14
ALONE_SIZES = np.array([10, 14, 20, 30, 50, 100, 200, 400])
GROUP_SIZES = np.array([20, 25, 35, 50, 80, 150, 400])
CHUNK = 512  # replications at a time, so that the arrays stay in the cache
# Chunks in a round. Tests of a few series are both the commonest and the cheapest, so they get more.
ALONE_CHUNKS, FEW_CHUNKS, MANY_CHUNKS, FEW = 2048, 256, 48, 4


def couplings(count, size=np.inf):
    """x[0] to x[count], for time scaled to [0, 1] and observed at `size` points."""
    k = np.arange(1, count + 1)
    return np.append(0, np.sqrt(np.maximum(1 - (k / size) ** 2, 0) / (4 * k**2 - 1)) / 2)


def dickey_fuller(random):
    """Yields (tau and z, sizes, terms, CHUNK): the regression of the noise on the lagged walk."""
    longest, sizes = ALONE_SIZES[-1], ALONE_SIZES[:, None]
    x = np.array([size * couplings(longest, size) for size in ALONE_SIZES], np.float32)
    within = (np.arange(longest) < sizes).astype(np.float32)
    leading = qmc.Sobol(16, bits=50, rng=random)  # these decide most of the statistic, so spread them evenly
    while True:
        z = random.standard_normal((longest, CHUNK), np.float32)
        z[: leading.d] = ndtri(leading.random(CHUNK)).T
        squares = z**2
        # Lagging the walk takes z[k] / 2 from w[k]. Its mean adds T z[0] / 2 to w[0].
        w = [x[:, k, None] * z[k - 1] - x[:, k + 1, None] * z[k + 1] - z[k] / 2 for k in range(4)]
        level = sizes * z[0] / 2
        zz = within @ squares
        ww = (x[:, :-1] ** 2 + x[:, 1:] ** 2) @ squares - 2 * (x[:, 1:-2] * x[:, 2:-1]) @ (z[:-2] * z[2:])
        ww, wz = ww + zz / 4 + level * (level + 2 * w[0]), level * z[0] - zz / 2
        w[0] = w[0] + level
        found = []
        for terms in range(4):
            found.append(statistics(ww, wz, zz, sizes, sizes - terms - 1))
            ww, wz, zz = ww - w[terms] ** 2, wz - w[terms] * z[terms], zz - squares[terms]
        yield np.stack(found, axis=2)


def statistics(xx, xy, yy, size, freedom):
    """The t ratio of the slope of y on x, and the slope times the sample size."""
    slope = xy / xx
    return np.array([slope * np.sqrt(xx * freedom / (yy - slope * xy)), size * slope], np.float32)


def engle_granger(random, width):
    """Yields (tau and z, sizes, terms, series, CHUNK), for the residual of each walk on those before it."""
    time = np.linspace(0, 1, GROUP_SIZES[-1] + 1)
    paths = np.empty((CHUNK, 3 + width, len(time)))
    paths[:, :3] = time ** np.arange(3)[:, None]
    while True:
        np.cumsum(random.standard_normal((CHUNK, width, len(time))), axis=2, out=paths[:, 3:])
        changes = np.diff(paths)
        levels, steps = products(paths[..., :1]), 0
        found = np.empty((2, len(GROUP_SIZES), 4, width, CHUNK), np.float32)
        for row, (start, size) in enumerate(zip([0, *GROUP_SIZES], GROUP_SIZES, strict=False)):
            levels = levels + products(paths[..., start + 1 : size + 1])
            steps = steps + products(changes[..., start:size])
            detrended = levels, steps, paths[..., [0, size]].transpose(1, 2, 0)
            for terms in range(4):
                walks = slice(-width, None)
                rest = detrended[0][walks, walks], detrended[1][walks, walks], detrended[2][walks]
                for series in range(width):
                    uu, dd, (first, last) = rest[0][0, 0], rest[1][0, 0], rest[2][0] ** 2
                    cross = (last - first - dd) / 2
                    found[:, row, terms, series] = statistics(uu - last, cross, dd, size, size - 1)
                    rest = sweep(*rest)
                detrended = sweep(*detrended)
        yield found


def products(columns):
    """(n, n, CHUNK) from (CHUNK, n, time)."""
    return np.ascontiguousarray((columns @ columns.mT).transpose(1, 2, 0))


def sweep(levels, steps, ends):
    """The moments of levels and changes, and the end values, after regressing all on the first variable."""
    slopes = levels[1:, 0] / levels[0, 0]
    cross = slopes[:, None] * (steps[0, 1:] - slopes * steps[0, 0] / 2)
    return (
        levels[1:, 1:] - slopes[:, None] * levels[0, 1:],
        steps[1:, 1:] - cross - cross.swapaxes(0, 1),
        ends[1:] - slopes[:, None] * ends[0],
    )


def johansen(random, width):
    """Yields (trace and maximum, cases, trends, CHUNK): the limits in Johansen (1995), theorem 11.1.

    The expansion stops after `count` terms. The rest adds its mean to the integral of W W', and a normal
    Levy area to that of W dW', so no extrapolation in the sample size is needed.
    """
    count = 12 * width + 24
    x, left_out, eye = couplings(count)[:, None], 1 / (8 * count + 4), np.eye(width)
    while True:
        z = random.standard_normal((CHUNK, count + 1, width))
        w = -x[1:] * z[:, 1:]
        w[:, 1:] += x[1:-1] * z[:, :-2]
        w[:, 0] += z[:, 0] / 2
        area = random.normal(0, np.sqrt(left_out / 2), (CHUNK, width, width))
        ww = w.mT @ w + (x[-1] ** 2 + left_out) * eye
        wz = w.mT @ z[:, :-1] + x[-1] * z[:, -2, :, None] * z[:, -1, None] + area - area.mT - eye / 2
        scores = []  # by the number of terms removed: a row for the last term, then one for each walk
        for terms in range(4):
            walks = np.linalg.solve(np.linalg.cholesky(ww), wz)
            scores.append(np.hstack([z[:, terms - 1 : terms], walks]) if terms else walks)
            ww, wz = (total - w[:, terms, :, None] * v[:, terms, None] for total, v in ((ww, w), (wz, z)))
        found = np.empty((2, 5, width, CHUNK), np.float32)
        for case, (terms, extra) in enumerate([(0, 0), (1, 1), (2, 0), (2, 1), (3, 0)]):
            for trends in range(1, width + 1):
                block = scores[terms][:, : trends + extra, :trends]
                roots = np.linalg.eigvalsh(block.mT @ block)
                found[:, case, trends - 1] = roots.sum(axis=1), roots[:, -1]
        yield found


def quantiles(draws, chunks):
    """Replaces the last axis by SCORES. Blom's positions keep the average of the extreme ones unbiased."""
    ordered = np.concatenate([next(draws) for _ in range(chunks)], axis=-1)
    ordered.sort()
    share, below = np.modf(ndtr(SCORES) * (ordered.shape[-1] + 0.25) - 0.625)
    return (1 - share) * ordered[..., below.astype(int)] + share * ordered[..., below.astype(int) + 1]


def pooled(simulate, random):
    many = quantiles(simulate(random, MOST_SERIES), MANY_CHUNKS)
    few = quantiles(simulate(random, FEW), FEW_CHUNKS)
    many[..., :FEW, :] = np.average([many[..., :FEW, :], few], axis=0, weights=[MANY_CHUNKS, FEW_CHUNKS])
    return many


def surface(sizes, values):
    """(2, powers of 1/T, ...) from (2, sizes, ...)."""
    return np.einsum("ps,as...->ap...", np.linalg.pinv(np.vander(1 / sizes, 4, increasing=True)), values)


def main():
    rounds = []
    for random in np.random.default_rng(SEED).spawn(ROUNDS):
        unit_root = surface(GROUP_SIZES, pooled(engle_granger, random))
        unit_root[..., 0, :] = surface(ALONE_SIZES, quantiles(dickey_fuller(random), ALONE_CHUNKS))
        rounds.append([*unit_root, *pooled(johansen, random)])
        means = [np.mean(parts, axis=0).astype(np.float32) for parts in zip(*rounds, strict=True)]
        np.savez_compressed(TABLE, **dict(zip(("tau", "z", "trace", "maximum"), means, strict=True)))
        print(f"{len(rounds)} of {ROUNDS} rounds are in {TABLE.name}", flush=True)


if __name__ == "__main__":
    main()
