"""Making an LP's `Choices` with HiGHS's mixed-integer solver."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from itertools import count

import highspy
import numpy as np

from hydrodss.arrays import Floats, Ints
from hydrodss.lp.highs import TOLERANCE, load, own_scheduler, run, solve_with_highs
from hydrodss.lp.program import IN_USE, Answers, Batch, Choices, LinearProgram, SolveFailed

MOST_NODES = 20_000  # of the search. Past that the best choice so far is taken, which can be run too
UNBOUNDED = 1e4  # stands for a member's missing bound, on an LP whose numbers are near 1
WHOLE = 1e-7  # a count that near a whole number is one
EXACT = 1e-7  # of the cost: a smaller gap is rounding
WITH_COUNTS = {"mip_rel_gap": 0.0, "mip_feasibility_tolerance": WHOLE / 10, "mip_allow_restart": False}
SLOW_HEURISTICS = ("rins", "rens", "root_reduced_cost", "feasibility_jump")  # they pay only in a long search
MANY_COUNTS = 600
FEW_NODES = 100
NOTHING = None, np.inf, np.inf  # what a search finds where there is nothing to find

Status = highspy.HighsModelStatus
SolveOne = Callable[[LinearProgram], Answers]


def solve_one(lp: LinearProgram, unpriced: Floats | None = None) -> Answers:
    """Cuts wait until they are violated, unless they are a small part of a long LP, which is slow to take up again."""
    if 2 * np.isin(lp.rows, lp.cuts).sum() <= len(lp.rows):
        return solve_with_highs(replace(Batch.single(lp), unpriced=unpriced))
    own, cuts = lp.without_cuts()
    is_cut = np.isin(np.arange(lp.width + lp.height), lp.width + lp.cuts)
    watched = np.argsort(np.argsort(is_cut, kind="stable"))
    return solve_with_highs(replace(Batch.single(own), cuts=cuts, watched=watched, unpriced=unpriced))


@dataclass(frozen=True)
class Search:
    """When a search for choices ends."""

    close: float = 1e-8  # once no other can cost less by more than this
    nodes: int = MOST_NODES
    seconds: float = np.inf


def chosen(
    lp: LinearProgram, choices: Choices, solve: SolveOne = solve_one, search: Search | None = None
) -> tuple[LinearProgram, Answers]:
    """The LP held to its best choices, so that it has duals again, and its answer.

    Only the choices that a solution has broken go to the mixed-integer solver, and only those are held. Counts make
    each search long, so with those the second search is given every choice.
    """
    held, bound = lp, np.inf
    answers = plain = solve(lp)
    made = np.zeros(len(choices), bool)
    for turn in count():
        x = answers.primal[0]
        broken = choices.broken(held, x) & ~made
        is_whole = (np.abs(x - np.rint(x))[choices.counts] <= WHOLE).all()
        if is_whole and not broken.any():
            break
        made |= broken | (turn > 0 and len(choices.counts) > 0)
        held, bound = _held_to_best(lp, choices, np.flatnonzero(made), search or Search(), plain)
        answers = solve(held)
    gap = float(answers.objective[0] - bound)
    return held, replace(answers, gap=gap if gap > EXACT * (1 + abs(answers.objective[0])) else 0.0)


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
            solve = partial(solve_one, unpriced=batch.unpriced)
            _, again = chosen(own.with_rows(batch.cuts) if batch.cuts else own, batch.choices, solve)
            whole.objective[n] = again.objective[0]
            whole.primal[n] = again.primal[0, : lp.width + lp.height]
            whole.dual[n] = again.dual[0, : lp.width + lp.height]
    return replace(whole, primal=whole.primal[:, batch.watched], dual=whole.dual[:, batch.watched])


def _held_to_best(
    lp: LinearProgram, choices: Choices, which: Ints, search: Search, plain: Answers
) -> tuple[LinearProgram, float]:
    """And the least that any choices can cost.

    Counts and a grid's cell are first sought near the `plain` LP's answer. That is often close enough. If not, it
    rules out most of the grid, over which the solver is slow.
    """
    x, bound, counts = plain.primal[0], float(plain.objective[0]), choices.counts
    offered = map(choices.members, which)
    grids = [(choices.columns[own], choices.ranks[own]) for own in offered if choices.shares[own].all()]
    found, cost = None, np.inf
    if len(counts) or grids:
        near = replace(lp, data=lp.data.copy())
        _, _, lower, upper = near.parts
        lower[counts], upper[counts] = np.floor(x[counts] + WHOLE), np.ceil(x[counts] - WHOLE)
        for columns, ranks in grids:
            upper[columns[np.abs(ranks - ranks @ x[columns]) > 2]] = 0
        found, cost, _ = _searched(near, choices, which, search, True, bound + search.close)
    left = _without_hopeless(lp, grids, cost - search.close) if grids and cost > bound + search.close else lp
    # Most searches for counts end within a few nodes, sooner than the solver's heuristics would.
    for is_quick in (True, False) if 0 < len(counts) < MANY_COUNTS else (False,):
        if found is None or cost > bound + search.close * (1 + EXACT):
            own = replace(search, nodes=FEW_NODES) if is_quick else search
            better, least, proven = _searched(left, choices, which, own, is_quick, start=found) if left else NOTHING
            bound = max(bound, min(proven, cost - search.close * bool(grids)))
            found, cost = (better, least) if least < cost else (found, cost)
    if found is None:
        raise SolveFailed("HiGHS found no way to make the LP's choices")
    held = replace(lp, data=lp.data.copy())
    _, _, lower, upper = held.parts
    lower[counts] = upper[counts] = np.rint(found[counts])
    switches = found[lp.width :]
    for members in map(choices.members, which):
        firsts = _firsts(choices, members)
        above = choices.ranks[members] - firsts[switches[: len(firsts)].argmax()]
        switches = switches[len(firsts) :]
        barred = members[(above < 0) | (above > 1)]
        emptied, filled = (choices.columns[barred[choices.from_upper[barred] == side]] for side in (False, True))
        upper[emptied] = lower[emptied]
        lower[filled] = upper[filled]
    return held, bound


def _without_hopeless(lp: LinearProgram, grids: list[tuple[Ints, Ints]], to_beat: float) -> LinearProgram | None:
    """The grid is halved until a part's plain LP costs too much, or keeps to one cell. None if no part is left."""
    columns = np.unique(np.concatenate([own for own, _ in grids])).astype(np.int32)
    lower, upper = (bounds[columns] for bounds in lp.parts[2:])
    parts, hopeful = [np.ones(lp.width, bool)], np.zeros(lp.width, bool)
    with own_scheduler():
        solver = load(lp)
        while parts:
            part = parts.pop()
            solver.changeColsBounds(len(columns), columns, lower, np.where(part[columns], upper, 0))
            run(solver)
            status = solver.getModelStatus()
            if status == Status.kInfeasible or (status == Status.kOptimal and solver.getObjectiveValue() >= to_beat):
                continue
            x = np.array(solver.getSolution().col_value)
            used = [ranks[x[own] > IN_USE] for own, ranks in grids] if status == Status.kOptimal else [np.zeros(1)]
            widest = int(np.argmax([np.ptp(each) for each in used]))
            if np.ptp(used[widest]) <= 1:
                hopeful |= part
                continue
            (own, ranks), middle = grids[widest], (used[widest].min() + used[widest].max()) // 2
            parts += [part & ~np.isin(np.arange(lp.width), own[way * (ranks - middle) > 0]) for way in (-1, 1)]
    left = replace(lp, data=lp.data.copy())
    left.parts[3][columns[~hopeful[columns]]] = 0
    return left if hopeful.any() else None


def _searched(
    lp: LinearProgram,
    choices: Choices,
    which: Ints,
    search: Search,
    is_quick: bool,
    enough: float = -np.inf,
    start: Floats | None = None,
) -> tuple[Floats | None, float, float]:
    """The best columns and switches that are found, their cost, and the least that any can cost.

    Each pair of neighbouring ranks has a switch, and one of a choice's is on. A cost of `enough` ends the search.
    """
    counts = choices.counts.astype(np.int32)
    options = {"presolve": "on", "mip_max_nodes": search.nodes, "time_limit": search.seconds}
    options |= {"mip_abs_gap": search.close, "objective_target": enough}
    options |= WITH_COUNTS if len(counts) else {"mip_rel_gap": 1e-8, "mip_feasibility_tolerance": TOLERANCE}
    if is_quick:
        options |= {f"mip_heuristic_run_{name}": False for name in SLOW_HEURISTICS}
    with own_scheduler():
        solver = load(lp)
        for choice in which:
            _offer(solver, lp, choices, choices.members(choice))
        solver.changeColsIntegrality(len(counts), counts, np.full(len(counts), highspy.HighsVarType.kInteger))
        for option, value in options.items():
            solver.setOptionValue(option, value)
        if start is not None:
            solver.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
        run(solver)
    info = solver.getInfo()
    if info.primal_solution_status != highspy.kSolutionStatusFeasible:
        return NOTHING if solver.getModelStatus() == Status.kInfeasible else (None, np.inf, -np.inf)
    return np.array(solver.getSolution().col_value), info.objective_function_value, info.mip_dual_bound


def _firsts(choices: Choices, members: Ints) -> Ints:
    """The first rank of each of a choice's switches."""
    ranks = np.unique(choices.ranks[members])
    return ranks[np.isin(ranks + 1, ranks) | ~np.isin(ranks - 1, ranks)]


def _offer(solver: highspy.Highs, lp: LinearProgram, choices: Choices, members: Ints) -> None:
    """Adds one choice's switches and rows."""
    _, _, lower, upper = lp.parts
    ranks, firsts = np.unique(choices.ranks[members]), _firsts(choices, members)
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


def _add_row(solver: highspy.Highs, columns: Ints, entries: Floats, least: float, most: float) -> None:
    solver.addRow(least, most, len(columns), columns.astype(np.int32), entries)
