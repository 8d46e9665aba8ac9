"""Giving a period's total inflow the spread that a volume forecast states."""

from dataclasses import replace

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.scenarios.coupling import normal_scores
from hydrodss.scenarios.draws import Draws, energy_inflow
from hydrodss.scenarios.members import Members, paired
from hydrodss.scenarios.step import Outcomes, mean_inflows, sd_of_total, widened
from hydrodss.study.model.series import Span
from hydrodss.study.model.study import Study
from hydrodss.study.model.volumes import VolumeForecast

FEWEST_MEMBERS = 28
ROUNDS = 6

Given = list[tuple[VolumeForecast, Floats]]  # each with the share of each [step, plant]'s days that it speaks of


def volumes_given(study: Study, span: Span, members: Members | None) -> Given:
    """An ensemble wins where both speak."""
    given = []
    for volume in study.volumes:
        days = volume.within(span.days, len(study.plants)).astype(float)
        own = np.minimum(span.mean(days), 1 - members.spoken if members else 1)
        given += [(volume, own)] * bool(own.any())
    return given


def with_volumes(study: Study, usual: Draws, span: Span, members: Members | None, given: Given) -> Members:
    """Each member keeps its shape and its rank, and is scaled to its own part of a lognormal range of totals."""
    members = members or _scenario_members(study, usual, span, np.sum([own for _, own in given], axis=0))
    inflow, weight, expected = members.draws.inflow, members.weight, usual.mean_inflow
    for volume, own in given:
        days = own * span.lengths[:, None]
        totals, mean = (days * inflow).sum(axis=(1, 2)), (days * expected).sum()
        ranks = np.argsort(np.argsort(totals.round(6), kind="stable"))
        wanted = np.exp(np.sqrt(np.log1p(volume.error**2)) * normal_scores(ranks.astype(float), weight))
        change = mean * wanted / (weight @ wanted) - totals
        shape = inflow if (totals > 0.05 * mean).all() else np.abs(expected)[None]
        inflow = inflow + own * shape * (change / np.maximum((days * shape).sum(axis=(1, 2)), 1e-300))[:, None, None]
        members = replace(members, covered=members.covered | own.any(axis=1))
    return replace(members, draws=replace(members.draws, inflow=inflow), kinds=len(weight))


def _scenario_members(study: Study, usual: Draws, span: Span, own: Floats) -> Members:
    count, steps = len(usual.probability), np.arange(len(span.steps))
    count *= -(-FEWEST_MEMBERS // count)
    totals = energy_inflow(study, own * usual.inflow, span.steps).sum(axis=1)
    ranks = np.arange(count, dtype=float)
    _, scenario, weight = paired(np.ones(count), usual.probability, ranks, totals, study.settings.seed)
    at, probability = (scenario, steps), np.repeat(weight[:, None], len(steps), axis=1)
    draws = Draws(probability, usual.regime[at], usual.load[at], usual.price[at], usual.inflow[at])
    return Members(draws, scenario, np.zeros(len(weight), np.int64), 0 * own, steps < 0, steps < 0, len(weight))


def stretched(outcomes: list[Outcomes], first: Floats, span: Span, given: Given) -> list[Outcomes]:
    """Until each total varies as its forecast says."""
    means = mean_inflows(outcomes, first)
    for volume, own in given:
        days = own * span.lengths[:, None]
        for _ in range(ROUNDS):
            sd = sd_of_total(outcomes, [each.inflow @ days[t] for t, each in enumerate(outcomes)], first)
            wanted = volume.error * abs((days * means).sum())
            outcomes = widened(outcomes, first, 1 + own * (wanted / sd - 1 if sd > 1e-9 else 0))
    return outcomes
