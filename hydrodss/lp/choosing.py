"""Making an LP's `Choices` with HiGHS's mixed-integer solver."""

from collections.abc import Callable
from dataclasses import replace

import highspy
import numpy as np

from hydrodss.arrays import Floats, Ints
from hydrodss.lp.highs import TOLERANCE, load, own_scheduler, run, solve_with_highs
from hydrodss.lp.program import Answers, Batch, Choices, LinearProgram, SolveFailed

MOST_NODES = 20_000  # of the search. Past that the best choice so far is taken, which can be run too
UNBOUNDED = 1e4  # stands for a member's missing bound, on an LP whose numbers are near 1

SolveOne = Callable[[LinearProgram], Answers]


def solve_one(lp: LinearProgram) -> Answers:
    return solve_with_highs(Batch.single(lp))


def chosen(lp: LinearProgram, choices: Choices, solve: SolveOne = solve_one) -> tuple[LinearProgram, Answers]:
    """The LP held to its best choices, so that it has duals again, and its answer.

    Only the choices that a solution has broken go to the mixed-integer solver, and only those are held.
    """
    held = lp
    made = np.zeros(len(choices), bool)
    while True:
        answers = solve(held)
        broken = choices.broken(held, answers.primal[0]) & ~made
        if not broken.any():
            return held, answers
        made |= broken
        held = _held_to_best(lp, choices, np.flatnonzero(made))


def solve_choosing(batch: Batch) -> Answers:
    """Any batch, by HiGHS alone. Cases whose plain answer breaks a choice are solved again one by one."""
    if not len(batch.choices):
        return solve_with_highs(batch)
    lp = batch.lp
    whole = solve_with_highs(replace(batch, watched=np.arange(lp.width + lp.height)))
    for n, case in enumerate(batch.cases.tolist()):
        own = replace(lp, data=lp.data.copy())
        for variants, variant in zip(batch.variants, case, strict=True):
            own.data[variants.index] = variants.values[variant]
        if batch.choices.broken(own, whole.primal[n]).any():
            _, again = chosen(own.with_rows(batch.cuts) if batch.cuts else own, batch.choices)
            whole.objective[n] = again.objective[0]
            whole.primal[n] = again.primal[0, : lp.width + lp.height]
            whole.dual[n] = again.dual[0, : lp.width + lp.height]
    return replace(whole, primal=whole.primal[:, batch.watched], dual=whole.dual[:, batch.watched])


def _held_to_best(lp: LinearProgram, choices: Choices, which: Ints) -> LinearProgram:
    """Each pair of neighbouring ranks has a switch, and one of a choice's switches is on."""
    with own_scheduler():
        solver = load(lp)
        offers = [_offer(solver, lp, choices, choices.members(choice)) for choice in which]
        options = {"presolve": "on", "mip_max_nodes": MOST_NODES, "mip_feasibility_tolerance": TOLERANCE}
        for option, value in (options | {"mip_rel_gap": 1e-8, "mip_abs_gap": 1e-8}).items():
            solver.setOptionValue(option, value)
        run(solver)
        if solver.getInfo().primal_solution_status != highspy.kSolutionStatusFeasible:
            raise SolveFailed("HiGHS found no way to make the LP's choices")
        found = np.array(solver.getSolution().col_value)
    held = replace(lp, data=lp.data.copy())
    _, _, lower, upper = held.parts
    for choice, (firsts, switches) in zip(which, offers, strict=True):
        members = choices.members(choice)
        above = choices.ranks[members] - firsts[found[switches].argmax()]
        barred = members[(above < 0) | (above > 1)]
        emptied, filled = (choices.columns[barred[choices.from_upper[barred] == side]] for side in (False, True))
        upper[emptied] = lower[emptied]
        lower[filled] = upper[filled]
    return held


def _offer(solver: highspy.Highs, lp: LinearProgram, choices: Choices, members: Ints) -> tuple[Ints, Ints]:
    """Adds one choice's switches and rows. Returns each switch's first rank, and its column."""
    _, _, lower, upper = lp.parts
    ranks = np.unique(choices.ranks[members])
    firsts = ranks[np.isin(ranks + 1, ranks) | ~np.isin(ranks - 1, ranks)]
    switches = solver.getNumCol() + np.arange(len(firsts), dtype=np.int32)
    solver.addVars(len(firsts), np.zeros(len(firsts)), np.ones(len(firsts)))
    solver.changeColsIntegrality(len(firsts), switches, np.full(len(firsts), highspy.HighsVarType.kInteger))
    _add_row(solver, switches, np.ones(len(firsts)), 1, 1)
    for rank in ranks:
        own = members[choices.ranks[members] == rank]
        columns, from_upper = choices.columns[own], choices.from_upper[own]
        # Σ what is used of the rank's members ≤ the most that can be × Σ the switches that allow the rank
        most = 1.0 if choices.shares[own].all() else np.minimum(upper - lower, UNBOUNDED)[columns].sum()
        allowing = switches[(firsts == rank) | (firsts == rank - 1)]
        entries = np.concatenate([np.where(from_upper, -1.0, 1.0), np.full(len(allowing), -most)])
        unused = np.where(from_upper, -upper[columns], lower[columns]).sum()
        _add_row(solver, np.concatenate([columns, allowing]), entries, -np.inf, unused)
    return firsts, switches.astype(np.int64)


def _add_row(solver: highspy.Highs, columns: Ints, entries: Floats, least: float, most: float) -> None:
    solver.addRow(least, most, len(columns), columns.astype(np.int32), entries)
