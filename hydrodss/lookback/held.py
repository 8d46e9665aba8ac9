"""A study whose plants are held to what is known of an operation, and to nothing else."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from itertools import pairwise

import numpy as np

from hydrodss.arrays import Flags, Floats
from hydrodss.audit.ledger import Ledger
from hydrodss.cells.when import When
from hydrodss.inputs.happened import Happened, diverting_plants
from hydrodss.study.model.actuals import FLOWS, SPILL, STORAGE, TURBINE
from hydrodss.study.model.calendar import Days, Step
from hydrodss.study.model.limits import Limit
from hydrodss.study.model.series import Series, View
from hydrodss.study.model.study import Study
from hydrodss.study.schema.limit_kinds import FIXED_RELEASE, FIXED_STORAGE, GUIDE, MIN_SPILL, Measure

FLOW_ERROR, STORAGE_ERROR = 0.01, 0.001  # of a limit: a smaller miss is beyond what a gauge can tell


@dataclass(frozen=True, eq=False)
class Operation:
    """Arrays [step, plant], NaN where unknown. A total over several steps says nothing of any one of them."""

    release: Floats  # where it is known for the step itself
    end_storage: Floats  # where that holds the plant instead, or as well
    spill: Floats  # its share of a total that runs up to the next of `closes`
    closes: Flags  # whether the step is the last of those that are known together
    gauged: Flags  # whether the storage is known at its end

    @classmethod
    def of(cls, happened: Happened, steps: Sequence[Step], inflow: Floats, storage: Floats, told: Flags) -> "Operation":
        """From those storages, with those inflows [step, plant]. `told`: whose totals end with the step."""
        study = happened.study
        turbine, spill = (happened.means(column, steps) for column in (TURBINE, SPILL))
        has_flows, read = ~np.isnan(turbine + spill), happened.closes([STORAGE], steps)
        closes = np.where(has_flows, happened.closes(FLOWS, steps), read | ~read.any(axis=0))
        closes[-1] = True
        diverts = np.isin(np.arange(len(study.plants)), list(diverting_plants(study)))
        ends, balanced = happened.storages([step.end for step in steps]), np.zeros(closes.shape, bool)
        for t, step in enumerate(steps):
            net = happened.net_releases(step.start, step.end)
            storage = storage + step.days * (inflow[t] - net)
            balanced[t] = ~np.isnan(storage) & ~diverts
            storage = np.where(balanced[t], storage, ends[t])
            ends[t] = study.within_range(storage)
            # A row that ends within a step is shared by its days. What that puts out of range comes back after it.
            leeway = np.nan_to_num(step.days * np.abs(net) / 2)
            storage = np.where(closes[t], storage.clip(ends[t] - leeway, ends[t] + leeway), storage)
        # A total of release is held by the storage that it leads to. Where none is known, its steps share it.
        by_step = (closes & np.vstack([np.ones_like(closes[:1]), closes[:-1]])) | np.isnan(_at_next(closes, ends))
        release = np.where(by_step, turbine + spill, np.nan)
        closes |= by_step
        holds = closes & (np.isnan(release) | (diverts & read))
        return cls(release, np.where(holds, ends, np.nan), spill, closes, read | (closes & balanced & told))

    def like(self, release: Floats, end_storage: Floats, spill: Floats) -> "Operation":
        """Another operation, known as far as this one is."""
        pairs = zip((self.release, self.end_storage, self.spill), (release, end_storage, spill), strict=True)
        release, end_storage, spill = (np.where(np.isnan(own), np.nan, other) for own, other in pairs)
        return replace(self, release=release, end_storage=end_storage, spill=spill)

    def totals(self, p: int) -> list[slice]:
        """The runs of steps for which that plant's flows are known together."""
        return [slice(a, b) for a, b in pairwise([0, *(np.flatnonzero(self.closes[:, p]) + 1).tolist()])]


def _at_next(flags: Flags, figures: Floats) -> Floats:
    """For each step, the figure of the next flagged one, which may be itself."""
    following = figures.copy()
    for t in reversed(range(len(figures) - 1)):
        following[t] = np.where(flags[t], figures[t], following[t + 1])
    return following


@dataclass(frozen=True, eq=False)
class _Lifted(Series):
    """A limit's figures, except on some days."""

    whole: Series = field(kw_only=True)
    ordinals: tuple[int, ...] = ()

    def daily(self, days: Days, view: View = View.FORECAST) -> Floats:
        return np.where(np.isin(days.ordinal, self.ordinals)[:, None], np.nan, self.whole.daily(days, view))


def lifted(limit: Limit, steps: Sequence[Step]) -> Limit:
    if not steps:
        return limit
    ordinals = tuple(n for step in steps for n in range(step.start.toordinal(), step.end.toordinal()))
    alike = {each.name: getattr(limit.series, each.name) for each in fields(Series)}
    return replace(limit, series=_Lifted(**alike, ordinals=ordinals, whole=limit.series))


@dataclass(frozen=True, eq=False)
class Held:
    """What is not known is left to the dispatch, which is generous to the operation that is valued."""

    study: Study
    holds: tuple[Limit, ...]

    @classmethod
    def to(cls, study: Study, operation: Operation, least_spill: Floats) -> "Held":
        """Over as many of the study's first steps as the operation has."""
        holds: list[Limit] = []
        for p in range(len(study.plants)):
            held = [(FIXED_RELEASE, operation.release[:, p]), (FIXED_STORAGE, operation.end_storage[:, p])]
            spill = MIN_SPILL, np.where(least_spill[:, p] > 0, least_spill[:, p], np.nan)
            for kind, figures in [*held, spill] if p in study.reservoirs else [spill]:
                limits = study.with_limit(kind, p, study.steps[0], 0.0).limits[len(study.limits) :]
                holds += [_in_every_step(limit, study, figures) for limit in limits if not np.isnan(figures).all()]
        own = (lifted(limit, _in_doubt(limit, study, operation)) for limit in study.limits)
        return cls(replace(study, limits=(*own, *holds)), tuple(holds))

    def penalties(self, ledger: Ledger) -> float:
        """The study's own. Where the water does not allow what is held, that is no fault of the operation's."""
        f, excused = ledger.dispatch.figures, np.zeros(len(self.study.soft_limits), bool)
        for n, limit in enumerate(self.study.soft_limits):
            measure = limit.kind.measure
            error = STORAGE_ERROR if measure.of_storage else FLOW_ERROR * f.days * (24 if measure.of_energy else 1)
            excused[n] = limit in self.holds or ledger.misses[n, 0] <= error * np.nan_to_num(abs(f.limit[n]), posinf=0)
        return float(ledger.penalties[0] + ledger.miss_costs[excused, 0].sum())


def _in_doubt(limit: Limit, study: Study, operation: Operation) -> list[Step]:
    """Where the releases are held but only a total of the inflow is known, nobody can say what the storage did."""
    over_the_step = limit.kind.measure in (Measure.DRAWDOWN, Measure.RISE)
    if limit.kind is GUIDE or not (limit.kind.measure.of_storage or over_the_step):
        return []
    ends = np.flatnonzero((~np.isnan(operation.release) & ~operation.gauged)[:, sorted(limit.plants)].any(axis=1))
    return [step for t, step in enumerate(study.steps) if t in ends or (over_the_step and t - 1 in ends)]


def _in_every_step(limit: Limit, study: Study, figures: Floats) -> Limit:
    entry = limit.series.entries[0]
    entries = tuple(
        replace(entry, when=When.between(step.start, step.end), values=np.array([figure, *entry.values[1:]]))
        for step, figure in zip(study.steps, figures, strict=False)
        if not np.isnan(figure)
    )
    return replace(limit, series=replace(limit.series, entries=entries))
