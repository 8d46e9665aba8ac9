"""Working out each step's figures, and those of its pieces."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.cells.problems import Problems
from hydrodss.study.figures.capacity import capacity_figures, daily_availability
from hydrodss.study.figures.contracts import contract_figures
from hydrodss.study.figures.equipment import equipment_figures, stock_trade_figures
from hydrodss.study.figures.evaporation import evaporation_figures
from hydrodss.study.figures.figures import Figures
from hydrodss.study.figures.limits import limit_figures, limits_by_row, piece_limits
from hydrodss.study.figures.lines import line_figures
from hydrodss.study.figures.outages import outage_edges
from hydrodss.study.figures.pieces import Pieces
from hydrodss.study.figures.power import area_figures, market_figures
from hydrodss.study.figures.step_means import stacked
from hydrodss.study.figures.thermal import thermal_figures
from hydrodss.study.model.calendar import Step
from hydrodss.study.model.series import Series, Span, View
from hydrodss.study.model.study import Study


def step_figures(study: Study, steps: Sequence[Step], view: View = View.FORECAST) -> list[Figures]:
    """Raises InputError if the sheets leave one of the steps uncovered."""
    span = Span(steps, view, Problems())
    figures = span_figures(study, span)
    span.problems.raise_errors()
    return _with_pieces(study, span, figures)


def span_figures(study: Study, span: Span) -> list[Figures]:
    days = span.lengths
    discount = (1 + study.settings.discount_rate) ** (-days / 365)
    fine = span.by_hour() if study.has_times_of_day else span

    def by_block(series: Iterable[Series]) -> Floats:
        means = (study.blocks.means(each, span) for each in series)
        return stacked(means, span, len(study.blocks.names))

    columns = {
        "days": days,
        "discount": discount,
        "hours": span.mean(study.blocks.daily_shares(span)) * 24 * days[:, None],
        "inflow": span.means(study.inflows),
        **area_figures(study, by_block),
        **thermal_figures(study, fine),
        **line_figures(study, fine),
        **_capacities(study, fine),
        **stock_trade_figures(study, span, discount),
        **market_figures(study, by_block),
        **contract_figures(study, span),
        **evaporation_figures(study, span),
        **limit_figures(study, fine),
    }
    return [Figures(**{name: column[t] for name, column in columns.items()}) for t in range(len(days))]


def _capacities(study: Study, span: Span) -> dict[str, Floats]:
    return {
        "waterway_max": stacked((span.means(waterway.capacity) for waterway in study.waterways), span, 1)[..., 0],
        "equipment": equipment_figures(study, span),
        **capacity_figures(study, span, daily_availability(study, span)),
    }


def _in_service(study: Study, by_day: Span, pieces: Pieces) -> dict[str, Floats]:
    """The hard limits, and all that an outage can lower."""

    def by_block(series: Iterable[Series]) -> Floats:
        rows = (np.repeat(by_day.daily(each), pieces.days.per_day, axis=0) for each in series)
        return stacked(map(pieces.mean, rows), pieces, len(study.blocks.names))

    thermal = thermal_figures(study, pieces)
    return _capacities(study, pieces) | {
        "thermal_min": thermal["thermal_min"],
        "thermal_max": thermal["thermal_max"],
        "line_max": line_figures(study, pieces)["line_max"],
        "import_limit": by_block(market.import_limit for market in study.power.markets),
        "export_limit": by_block(market.export_limit for market in study.power.markets),
    }


def _with_pieces(study: Study, span: Span, figures: list[Figures]) -> list[Figures]:
    fine = span.by_hour() if study.has_times_of_day else span
    in_service = [each.reshape(len(fine.days), -1) for each in _in_service(study, span, Pieces.rows(fine)).values()]
    asked = np.column_stack([*in_service, limits_by_row(study, fine), outage_edges(study, fine)])
    pieces = Pieces.where_changing(fine, asked)
    if len(pieces.steps) == len(figures):
        return figures
    columns = {
        "days": pieces.lengths,
        "hours": pieces.mean(study.blocks.row_shares(span, fine)) * 24 * pieces.lengths[:, None],
        **_in_service(study, span, pieces),
    }
    cut = list(figures)
    limits = piece_limits(study, fine, pieces, figures)
    for t in np.flatnonzero(np.bincount(pieces.owners) > 1):
        own = np.flatnonzero(pieces.owners == t)
        cut[t] = replace(figures[t], pieces=tuple({n: c[k] for n, c in (columns | limits).items()} for k in own))
    return cut


def guided_starts(study: Study, figures: Sequence[Figures], first: Floats) -> Floats:
    """[step, stock]: training starts a guided plant on the last step's guide, and at `first` [plant] to begin with.

    Other stocks stand at their start.
    """
    guides = np.array([first, *(step.guide for step in figures[:-1])])
    stocks = np.tile(study.start_stocks, (len(guides), 1))
    stocks[:, : len(study.plants)] = np.where(np.isnan(guides), study.start_storage, guides)
    return stocks
