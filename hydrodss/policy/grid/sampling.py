"""Which outcomes `rl` solves, and in which batches."""

import numpy as np

from hydrodss.arrays import Floats, Ints

MOST_BATCHES, SMALLEST_BATCH = 3, 4
MOST_OUTCOMES, STAND_INS = 60, 45  # beyond the first, that many stand in for them all


def batch_count(outcomes: float, in_normal_year: bool) -> int:
    """The normal year needs several sweeps anyway. The horizon needs one for each batch, and one to confirm."""
    return int(np.clip(outcomes // SMALLEST_BATCH, 1, MOST_BATCHES if in_normal_year else MOST_BATCHES - 1))


def dealt(alike: Ints, count: int, random: np.random.Generator) -> list[Ints]:
    """Batches that each span all the outcomes: neighbours in `alike` go to different ones."""
    rounds = random.permuted(np.tile(np.arange(count), (-(-len(alike) // count), 1)), axis=1)
    return [alike[rounds.ravel()[: len(alike)] == batch] for batch in range(count)]


def stand_ins(results: Floats, chance: Floats) -> Floats:
    """Weights on a few outcomes that give nearly the mean of all, from all their results [grid point, outcome].

    Results at a few grid points foretell those at the others, so weights are sought that give the true means
    at those few. Non-negative least squares finds them on no more outcomes than there are means to meet.
    """
    from scipy.optimize import nnls

    centred = results - (results @ chance)[:, None]
    centred /= np.sqrt(centred**2 @ chance).mean() or 1.0
    # Where the results fall into patterns, a weak pattern counts for more than its size: it may be strong elsewhere.
    _, sizes, patterns = np.linalg.svd(centred * np.sqrt(chance), full_matrices=False)
    kept = min(int((sizes > 1e-9 * sizes[0]).sum()), STAND_INS - 1) if sizes[0] else 0
    rows = np.sqrt(sizes[:kept, None]) * patterns[:kept] / np.sqrt(chance)
    weights = nnls(np.vstack([rows, np.ones(len(chance))]), np.eye(kept + 1)[-1], maxiter=50 * len(chance))[0]
    return weights / weights.sum()
