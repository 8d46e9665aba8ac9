"""Holding a row of steps to its spillways exactly.

A step may spill what the spillway passes at its start storage or at its end storage, or anything if it ends full.
That is a choice among straight pieces, and not convex. A mixed-integer programme makes the choice for those steps
in which free spill would break the rule. The LP is then held to the chosen pieces, and has duals again.
"""

from dataclasses import replace

import highspy
import numpy as np

from hydrodss.arrays import Floats
from hydrodss.dispatch.additions import Additions
from hydrodss.dispatch.chain import Chain, Placed
from hydrodss.dispatch.solvers.highs import TOLERANCE, load, run
from hydrodss.dispatch.solvers.lp import SolveFailed
from hydrodss.study.curves import Spillway
from hydrodss.study.study import Study

ROUNDING = 1e-7  # of a typical flow
MOST_NODES = 2_000  # of the search. Past that the best choice so far is taken, which keeps to the spillways too


def respecting_spillways(study: Study, chain: Chain) -> Chain:
    """The chain with more rows, and bounds of its own, by which every solution keeps to the spillways."""
    if not study.spillways:
        return chain
    chain = chain.copy()
    _, _, _, upper = chain.lp.parts
    for step in chain.steps:
        for p in study.spillways:
            upper[step.positions["spill"][p]] = np.inf
            upper[step.positions["overflow"][p]] = 0
    primal, _ = chain.solve()
    chosen: set[tuple[int, int]] = set()
    while broken := _broken(study, chain, primal) - chosen:
        chosen |= broken
        primal = _best_choice(study, chain, sorted(chosen))
    return _held_to_pieces(study, chain, primal)


def _most_spill(step: Placed, p: int, primal: Floats) -> float:
    return float(primal[step.positions["spill"][p][step.given.figures.hours > 0]].max())


def _broken(study: Study, chain: Chain, primal: Floats) -> set[tuple[int, int]]:
    """The steps and plants that spill more than they can."""
    broken = set()
    for t, step in enumerate(chain.steps):
        at = step.positions
        for p, spillway in study.spillways.items():
            allowed = spillway.allows(primal[at["start"][p]], primal[at["end"][p]])
            if _most_spill(step, p, primal) > allowed + ROUNDING * chain.scaling.sizes[at["spill"][p, 0]]:
                broken.add((t, p))
    return broken


def _best_choice(study: Study, chain: Chain, pairs: list[tuple[int, int]]) -> Floats:
    more = Additions(chain)
    switches = []
    for t, p in pairs:
        step = chain.steps[t]
        switches += _offer_choice(more, step, p, study.spillways[p], _all_the_water(study, step))
    lp, scaling = more.applied()
    highspy.Highs.resetGlobalScheduler(True)
    try:
        solver = load(scaling.apply(lp))
        integer = np.full(len(switches), highspy.HighsVarType.kInteger)
        solver.changeColsIntegrality(len(switches), np.array(switches, np.int32), integer)
        options = {"presolve": "on", "mip_max_nodes": MOST_NODES, "mip_feasibility_tolerance": TOLERANCE}
        for option, value in (options | {"mip_rel_gap": 1e-8, "mip_abs_gap": 1e-8}).items():
            solver.setOptionValue(option, value)
        run(solver)
        if solver.getInfo().primal_solution_status != highspy.kSolutionStatusFeasible:
            raise SolveFailed("HiGHS found no dispatch that keeps to the spillways")
        return np.array(solver.getSolution().col_value) * scaling.sizes[: lp.width]
    finally:
        highspy.Highs.resetGlobalScheduler(True)


def _all_the_water(study: Study, step: Placed) -> float:
    """A flow that no block's spill can exceed."""
    f = step.given.figures
    stored = sum(plant.max_storage - plant.min_storage for plant in study.plants)
    rain = np.abs(
        step.given.start.evaporation_intercept + step.given.start.evaporation_slope * step.given.start.storage
    )
    lifted = sum(lift.most for lift in study.lifts)
    arriving = f.days * (np.abs(step.given.outcome.inflow).sum() + lifted) + 2 * rain.sum()
    return float((stored + arriving) / (f.hours[f.hours > 0].min() / 24))


def _offer_choice(more: Additions, step: Placed, p: int, spillway: Spillway, unlimited: float) -> list[int]:
    """Returns the switches y, of which at most one is on: a piece k at the start or at the end, or `full`.

    With r[k] the rise along a piece:   0 ≤ r[k] ≤ its length × y[k]
    start ≥ Min storage + Σ over its pieces ((piece's lowest storage − Min storage) × y[k] + r[k])
    end likewise, + (Max storage − Min storage) × full
    spill[b] ≤ Σ_k (piece's lowest flow × y[k] + its slope × r[k]) + unlimited × full
    """
    empty = spillway.storages[0]
    full = more.column(1, 1)
    switches = [full]
    passes = {full: -unlimited}
    for side in ("start", "end"):
        storage = int(step.positions[side][p])
        reaches = {storage: 1.0}
        if side == "end":
            reaches[full] = empty - spillway.storages[-1]
        for low, high, least, most in spillway.pieces():
            if most > 0:
                switch = more.column(1, 1)
                rise = more.column(high - low, high - low)
                switches.append(switch)
                more.row({rise: 1, switch: low - high}, most=0)
                reaches |= {switch: empty - low, rise: -1}
                passes |= {switch: -least, rise: -(most - least) / (high - low)}
        more.row(reaches, least=empty)
    more.row(dict.fromkeys(switches, 1), most=1)
    for spill in step.positions["spill"][p][step.given.figures.hours > 0]:
        more.row({int(spill): 1.0} | passes, most=0)
    return switches


def _held_to_pieces(study: Study, chain: Chain, primal: Floats) -> Chain:
    """Each step and plant stays with the piece that `primal` is on: spill[b] ≤ its line, from its lowest storage up."""
    more = Additions(chain)
    _, _, _, upper = chain.lp.parts
    steps = []
    for step in chain.steps:
        at = step.positions
        lines = np.full(at["spill"].shape, -1)
        for p, spillway in study.spillways.items():
            start, end = int(at["start"][p]), int(at["end"][p])
            if np.isinf(spillway.allows(primal[start], primal[end])) and _most_spill(step, p, primal) > 0:
                more.row({end: 1}, least=min(primal[end], spillway.storages[-1]))
                continue
            by_start = (
                _most_spill(step, p, primal) <= spillway.most_spill(primal[start]) or primal[start] >= primal[end]
            )
            storage = start if by_start else end
            reached = [piece for piece in spillway.pieces() if piece[0] <= primal[storage] + spillway.rounding]
            low, high, least, most = reached[-1]
            low = min(low, primal[storage])
            slope = (most - least) / (high - low)
            more.row({storage: 1}, least=low)
            upper[at["spill"][p]] = most
            if slope:
                lines[p] = [
                    more.row({int(spill): 1, storage: -slope}, most=least - slope * low) for spill in at["spill"][p]
                ]
        steps.append(replace(step, positions=at | {"spillway": lines}))
    return Chain(*more.applied(), steps)
