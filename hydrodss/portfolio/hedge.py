"""The hedge: the further flat sale that makes a period's cash vary least.

With C the cash and S what one MW costs at spot over the period, selling x MW at K gives C + x (K × hours − S). That
varies least at x = cov(C, S) / var(S). The water is run as it is, which is exact unless there is a Risk weight.
"""

import math
from datetime import date, timedelta
from itertools import count as numbers

import numpy as np
import pandas as pd

from hydrodss.arrays import Floats
from hydrodss.cells.book import Book
from hydrodss.cells.problems import Place, Problem, fold, refusal, suggestion
from hydrodss.planning.gain import sampling_error
from hydrodss.policy.policy import Options
from hydrodss.portfolio.accounts import accounts_over
from hydrodss.portfolio.sample import doubts_of, effective_count, large_trial, spread, summed_up
from hydrodss.progress import Monitor
from hydrodss.project.case import Case
from hydrodss.project.project import Project
from hydrodss.project.risks import Hedge
from hydrodss.study.model.study import Study
from hydrodss.study.schema.portfolio import CONTRACTS
from hydrodss.whatif.cases import LONGEST_NAME

HEDGE = Place("Hedge")
SHARES = np.arange(-4, 13) / 4  # of the best sale, at which the curve is given
CERTAIN = 1e-9  # of a price


def hedge_of(
    project: Project,
    market: str,
    days: tuple[date, date],
    price: float | None,
    count: int | None,
    options: Options,
    monitor: Monitor,
) -> Hedge:
    """`days` are the first and the last. With no `price`, it is sold at the expected spot price."""
    study, (first, last) = project.study, days
    k = _checked_market(study, market, days, price)
    market, end = study.power.markets[k].name, last + timedelta(1)
    trial = large_trial(project, end, count, options, monitor)
    (account,) = accounts_over(trial, [(first, end)], options, monitor)
    probability, spot, hours = trial.paths.probability, account.spot[k], 24 * (end - first).days
    price = float(probability @ spot) / hours if price is None else price
    warnings = list(doubts_of(trial))
    if spread(spot, probability) > CERTAIN * np.abs(spot).max():
        mw, error = _least_varying(account.cash, spot, probability)
        with_water = _least_varying(account.cash + account.stored, spot, probability)
    else:
        mw, error = with_water = 0.0, 0.0
        message = f"{market}'s price is the same in every future, so no sale makes the cash vary less."
        warnings.append(Problem("warning", HEDGE, f"{message} Give the study uncertain prices."))
    if study.settings.risk_weight:
        message = "Under the Risk weight, the sale would move the water too. Run it as a case to see that."
        warnings.append(Problem("warning", HEDGE, message))
    outcomes = {each: account.cash + each * (price * hours - spot) for each in sorted({*(SHARES * mw + 0.0).tolist()})}
    curve = pd.DataFrame({"mw": each} | summed_up(cash, probability) for each, cash in outcomes.items())
    surplus = float(probability @ (account.generation - account.load))
    position = pd.DataFrame({"surplus_mw": [surplus / hours], "contracts_mw": account.contracted / hours})
    tables = {"curve": curve, "position": position}
    case = hedge_case(study, market, days, known_part(mw, error), round(price, 2))
    sample = trial.source, effective_count(probability), tables, tuple(warnings)
    return Hedge(study, *sample, market, first, last, price, mw, error, *with_water, case)


def _checked_market(study: Study, market: str, days: tuple[date, date], price: float | None) -> int:
    names = [each.name for each in study.power.markets]
    if fold(market) not in map(fold, names):
        advice = suggestion(market, names) if names else "The study has no Markets."
        raise refusal(HEDGE, f"'{market}' is not a market. {advice}")
    start, last = study.steps[0].start, study.steps[-1].end - timedelta(1)
    if not start <= days[0] <= days[1] <= last:
        raise refusal(HEDGE, f"Give a first and a last day, in that order, within the horizon: {start} to {last}.")
    if price is not None and not math.isfinite(price):
        raise refusal(HEDGE, "Give the price as a number.")
    return [fold(name) for name in names].index(fold(market))


def _least_varying(cash: Floats, spot: Floats, probability: Floats) -> tuple[float, float]:
    """The slope of cash on spot, and its error."""
    cash, spot = cash - probability @ cash, spot - probability @ spot
    variance = probability @ spot**2
    mw = float(probability @ (cash * spot) / variance)
    return mw, sampling_error((cash - mw * spot) * spot / variance, probability)


def known_part(figure: float, error: float) -> float:
    """Rounded to the place of the error's first digit, and to at most four digits."""
    step = max(error, 1e-3 * abs(figure))
    return round(figure, -math.floor(math.log10(step))) + 0.0 if step > 0 else figure


def hedge_case(study: Study, market: str, days: tuple[date, date], mw: float, price: float) -> Case:
    """A case with one more contract. Its name is free, so that it takes the place of none."""
    taken, ending = {fold(each.name) for each in study.contracts}, f" {days[0]} to {days[1]}"
    tags = (f"{ending} ({n})" if n > 1 else ending for n in numbers(1))
    name = next(each for tag in tags if fold(each := f"Hedge {market}"[: LONGEST_NAME - len(tag)] + tag) not in taken)
    rows = ("Name", "Market", "From", "To", "MW", "Price"), (name, market, *days, float(mw), float(price))
    return Case(name, Book(name, {CONTRACTS.name: rows}))
