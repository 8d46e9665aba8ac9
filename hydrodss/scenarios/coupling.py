"""Turning whole years or traces into a chain: classes of a signal, and each one's chance after each class.

Counting the moves of a few dozen years would learn them by heart. So the chances are the smoothest that keep, over all
the classes, each year's own chance, and the covariances of the class before with the step's inflow and its signal.
"""

from statistics import NormalDist

import numpy as np

from hydrodss.arrays import Floats, Ints

TAILS = 1.2  # makes the outer classes smaller. With equal ones, the driest and wettest years are forgotten too fast
RIDGE = 3e-4
ROUNDS = 60
NORMAL = NormalDist()


def edges_of(signal: Floats, weight: Floats, count: int) -> Floats:
    """Between `count` classes, from low to high. Equal signals are never parted, so a class may be empty."""
    values, same = np.unique(signal[weight > 0], return_inverse=True)
    if len(values) == 1:
        return np.where(np.arange(1, count) <= count // 2, -np.inf, np.inf)
    below = np.bincount(same, weight[weight > 0]).cumsum()[:-1] / weight.sum()
    wanted = np.array([NORMAL.cdf(TAILS * NORMAL.inv_cdf(n / count)) for n in range(1, count)])
    return ((values[:-1] + values[1:]) / 2)[np.abs(below - wanted[:, None]).argmin(axis=1)]


def centres_of(signal: Floats, weight: Floats, classes: Ints) -> tuple[Floats, Ints]:
    """The mean signal of each class that is not empty, and those classes."""
    share = np.bincount(classes, weight)
    live = np.flatnonzero(share)
    return np.bincount(classes, weight * signal)[live] / share[live], live


def spread_over(classes: Ints, among: int, count: int) -> Ints:
    """The classes at the same places in a row of `count`."""
    return ((classes + 0.5) / among * count).astype(np.int64)


def normal_scores(figure: Floats, weight: Floats) -> Floats:
    """The mean of a standard normal over each figure's share of the ranks."""
    same = np.unique(figure, return_inverse=True)[1]
    share = np.bincount(same, weight) / weight.sum()
    density = [NORMAL.pdf(NORMAL.inv_cdf(p)) if 0 < p < 1 else 0 for p in [0, *share.cumsum().tolist()]]
    return (-np.diff(density) / np.maximum(share, 1e-300))[same]


def coupled(before: Ints, weight: Floats, figures: Floats, count: int, boost: float = 1.0) -> Floats:
    """[class before, member]: its chance. `figures` [member, figure] are what the class before may foretell.

    This is a multinomial logistic regression of the class on the figures. `boost` multiplies the covariances.
    """
    weight = weight / weight.sum()
    live = np.unique(before[weight > 0])
    score = normal_scores(before.astype(float), weight)
    scores = np.array([score[before == r][0] for r in live])
    x = np.column_stack([normal_scores(figure, weight) for figure in figures.T])
    x = x * (weight > 0)[:, None]
    design = np.dstack([np.tile(np.eye(len(live)), (len(x), 1, 1)), scores[:, None] * x[:, None]])  # [k, class, term]
    wanted = np.r_[np.bincount(before, weight)[live], boost * (weight * score) @ x]
    ridge = np.r_[np.full(len(live), 1e-9), np.full(x.shape[1], RIDGE)]
    terms = np.r_[np.log(wanted[: len(live)]), np.zeros(x.shape[1])]

    def fit(terms: Floats) -> float:
        return float(wanted @ terms - weight @ np.logaddexp.reduce(design @ terms, axis=1) - ridge @ terms**2 / 2)

    for _ in range(ROUNDS):  # Newton's method
        p = _softmax(design @ terms)
        mean = np.einsum("kr,krn->kn", p, design)
        slope = wanted - weight @ mean - ridge * terms
        apart = ((design - mean[:, None]) * np.sqrt(weight[:, None] * p)[..., None]).reshape(-1, len(terms))
        move = np.linalg.solve(apart.T @ apart + np.diag(ridge), slope)
        if move @ slope < 1e-13:
            break
        now = fit(terms)
        while fit(terms + move) < now:
            move /= 2
        terms += move
    joint = (_softmax(design @ terms).T + 1e-12) * weight
    rows = joint / joint.sum(axis=1, keepdims=True)
    return rows[np.abs(np.arange(count)[:, None] - live).argmin(axis=1)]


def _softmax(odds: Floats) -> Floats:
    return np.exp(odds - np.logaddexp.reduce(odds, axis=1)[:, None])


def balanced(weights: Floats, chances: Floats, weight: Floats) -> Floats:
    """Tilted so that, with those chances of the class before, each member has its own weight."""
    weights = weights + 1e-9 * weight
    for _ in range(ROUNDS):
        weights = weights * weight / np.maximum(chances @ weights, 1e-300)
        weights /= weights.sum(axis=1, keepdims=True)
    return weights
