"""The solver's first compilation, which takes long and cannot be interrupted, and so is left to a thread of its own."""

from concurrent.futures import ThreadPoolExecutor, wait

import numpy as np

from hydrodss.lp.program import Batch, LinearProgram
from hydrodss.policy.policy import Options
from hydrodss.progress import COMPILER_THREAD, Cancelled, Monitor

POLL_SECONDS = 0.1


def compile_solver(options: Options, monitor: Monitor) -> None:
    """If that is needed. A stop ends the wait, and the thread goes on for the next time."""
    if options.solver == "highs":
        return
    from numba.core.event import install_recorder

    from hydrodss.lp.kernel import is_loaded, try_kernel

    if is_loaded():
        return
    first = np.zeros(1, np.int64)
    any_lp = LinearProgram.of(first, first, np.ones(1), np.ones(1), np.zeros(2), np.ones(2))
    pool = ThreadPoolExecutor(1, COMPILER_THREAD)
    with install_recorder("numba:compile") as compilations:
        solved = pool.submit(try_kernel, Batch.single(any_lp))
        pool.shutdown(wait=False)
        while not wait([solved], POLL_SECONDS).done:
            if compilations.buffer:
                monitor.advance("Compiling the solver (first run only)", 0)
            elif monitor.stopping:
                raise Cancelled
    solved.result()
    pool.shutdown()
