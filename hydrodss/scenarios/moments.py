"""Moment matching (Høyland, Kaut and Wallace, 2003), by least squares on the standardised values."""

from typing import Any

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.progress import Monitor

ATTEMPTS = 6
MET = 1e-6  # the largest miss, in standardised moments and correlations, that ends the search
LARGE = 10_000  # values to find
NEARLY_MET = 0.0002  # ends a rough search
STEPS_WATCHED, LEAST_GAIN = 10, 0.02
MOMENT_WEIGHTS = np.array([3.0, 2.0, 1.0, 0.4])[:, None]  # higher powers move more for the same step


def moments_of(values: Floats, probabilities: Floats) -> Floats:
    """Rows of mean, SD, skewness and kurtosis, for variables in columns. The last two are NaN for a constant."""
    z, mean, sd = _standardised(values, probabilities)
    return np.array([mean, sd, probabilities @ z**3, probabilities @ z**4])


def correlations_of(values: Floats, probabilities: Floats) -> Floats:
    z = np.nan_to_num(_standardised(values, probabilities)[0])
    correlation = z.T @ (probabilities[:, None] * z)
    np.fill_diagonal(correlation, 1)
    return correlation


def _standardised(values: Floats, probabilities: Floats) -> tuple[Floats, Floats, Floats]:
    mean = probabilities @ values
    sd = np.sqrt(probabilities @ (values - mean) ** 2)
    sd[sd <= 1e-12 * np.abs(mean)] = 0
    return (values - mean) / np.where(sd > 0, sd, np.nan), mean, sd


def nearest_correlation(matrix: Floats) -> Floats:
    """The nearest matrix that can be a correlation matrix, by alternating projections (Higham, 2002)."""
    nearest = matrix.copy()
    correction = np.zeros_like(matrix)
    for _ in range(200):
        shifted = nearest - correction
        values, vectors = np.linalg.eigh(shifted)
        definite = (vectors * np.maximum(values, 1e-4)) @ vectors.T
        correction = definite - shifted
        nearest = definite.copy()
        np.fill_diagonal(nearest, 1)
        if np.abs(nearest - definite).max() < 1e-9:
            break
    scale = np.sqrt(np.diag(definite))
    return definite / np.outer(scale, scale)


def match(
    shape: Floats, floors: Floats, correlation: Floats, count: int, seed: int, monitor: Monitor, estimated: bool
) -> Floats:
    """[scenario, variable] with mean 0, SD 1, the skewness and kurtosis in `shape`'s rows, and none under `floors`.

    Targets that are only `estimated` from a record are not worth a search to the last digit.
    """
    size = len(floors)
    wanted = np.vstack([np.zeros(size), np.ones(size), shape])
    rng = np.random.default_rng(seed)
    values, vectors = np.linalg.eigh(correlation)
    root = (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T
    rough = estimated or count * size > LARGE
    met = NEARLY_MET if rough else MET
    best = np.zeros((count, size))
    least = np.inf
    for attempt in range(ATTEMPTS if count > size and not rough else 1):
        start = np.maximum(rng.standard_normal((count, size)) @ root, floors)
        z, miss = _descend(start, wanted, floors, correlation, rough, monitor, attempt / ATTEMPTS)
        if miss < least:
            best = z
            least = miss
        if least < met:
            break
    if least >= met:  # not everything can be met: each variable's own moments come before the correlations
        best = _descend(best, wanted, floors, None, rough, monitor, 1)[0]
    for _ in range(100):  # and mean and SD before the rest
        best = np.maximum((best - best.mean(axis=0)) / np.maximum(best.std(axis=0), 1e-12), floors)
    return best


def _misses(z: Floats, wanted: Floats, correlation: Floats | None) -> tuple[Floats, Floats | None]:
    square = z * z
    moments = np.array([each.mean(axis=0) for each in (z, square, square * z, square * square)]) - wanted
    if correlation is None:
        return moments, None
    apart = z.T @ z / len(z) - correlation
    np.fill_diagonal(apart, 0)
    return moments, apart


def _largest(misses: tuple[Floats, Floats | None]) -> float:
    return max(float(np.abs(miss).max()) for miss in misses if miss is not None)


def _descend(
    start: Floats,
    wanted: Floats,
    floors: Floats,
    correlation: Floats | None,
    rough: bool,
    monitor: Monitor,
    done: float,
) -> tuple[Floats, float]:
    """A rough search ends once it is near enough, or has all but stopped gaining. Another runs to the end."""
    from scipy.optimize import Bounds, minimize
    from threadpoolctl import threadpool_limits

    errors = []

    def error(flat: Floats) -> tuple[float, Floats]:
        z = flat.reshape(start.shape)
        moments, apart = _misses(z, wanted, correlation)
        a, b, c, d = MOMENT_WEIGHTS**2 * moments
        total = ((MOMENT_WEIGHTS * moments) ** 2).sum() / 2
        gradient = a + z * (2 * b + z * (3 * c + z * 4 * d))
        if apart is not None:
            total += (apart**2).sum() / 4
            gradient += z @ apart
        return len(z) * total, gradient.ravel()

    def after_step(intermediate_result: Any) -> None:
        monitor.advance("Matching moments", done)
        errors.append(intermediate_result.fun)
        if rough and len(errors) > STEPS_WATCHED and len(errors) % STEPS_WATCHED == 1:
            stalled = errors[-1] > (1 - LEAST_GAIN) * errors[-1 - STEPS_WATCHED]
            z = intermediate_result.x.reshape(start.shape)
            if stalled or _largest(_misses(z, wanted, correlation)) < NEARLY_MET:
                raise StopIteration

    with threadpool_limits(1):  # on matrices this small, threads only wait for each other
        found = minimize(
            error,
            start.ravel(),
            jac=True,
            method="L-BFGS-B",
            bounds=Bounds(np.tile(floors, len(start)), np.inf),
            callback=after_step,
            options={"maxiter": 3000, "ftol": 1e-20, "gtol": 1e-10, "maxcor": 4 if rough else 10},
        )
    z = found.x.reshape(start.shape)
    return z, _largest(_misses(z, wanted, correlation))
