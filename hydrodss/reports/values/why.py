"""Why this water value: two or three sentences, a bar for each use, and when the water is used."""

import numpy as np
import pandas as pd

from hydrodss.policy.policy import Training
from hydrodss.project.explanation import Explanation, Kind
from hydrodss.reports.assumptions import footer
from hydrodss.reports.display import ENERGY_PRICE, SHARE, TEXT, WATER_PRICE, Column, Display
from hydrodss.reports.model import GREY, Chart, Field, Report, Section, Table, Text, Trace
from hydrodss.reports.values.marks import UNKNOWN_TODAY
from hydrodss.study.model.study import Study

WHY = "Why"
WORTH_TELLING = 0.03  # of the water value, or as a chance
LARGE_REMAINDER = 0.06
ROUGH = 0.2  # of the water value
NOTHING = 1e-6  # of money per cms-d
COLOURS = {
    Kind.SOLD: 0,
    Kind.THERMAL: 1,
    Kind.SHORTAGE: 3,
    Kind.LIMIT: 5,
    Kind.HEAD: 4,
    Kind.SPILLED: 7,
    Kind.KEPT: 2,
    Kind.OTHER: GREY,
    Kind.REMAINDER: GREY,
}


def why_report(explanation: Explanation, study: Study, training: Training | None, display: Display) -> Report:
    return Report(
        f"{study.settings.name}: why this water value",
        f"One more unit of water at {explanation.plant}, from {explanation.start}",
        (why_section(explanation, display),),
        footer=footer(study, training),
    )


def why_section(explanation: Explanation, display: Display, per_mwh: bool = True) -> Section:
    # Water that makes no energy is always valued by volume.
    unit, scale = (ENERGY_PRICE, 1 / explanation.mwh) if per_mwh and explanation.mwh > 0 else (WATER_PRICE, 1.0)
    figure = Field("", digits=2 if unit == ENERGY_PRICE else None).text(
        float(display.convert(scale * explanation.water_value, unit))
    )
    title = f"Why {explanation.plant}'s water is worth {figure} {display.unit(unit)}"
    items = (
        Text(title, (" ".join(sentences(explanation, display)),)),
        _bars(explanation, display, unit, scale),
        _when(explanation, display, unit, scale),
        _table(explanation, display, unit, scale),
    )
    return Section(WHY, tuple(item for item in items if not isinstance(item, Chart) or item.traces))


def _by_kind(explanation: Explanation) -> dict[Kind, float]:
    """The largest first, and the remainder last."""
    sums = explanation.tables["uses"].groupby("kind")["value"].sum()
    kinds = sorted(map(Kind, sums.index), key=lambda kind: (kind is Kind.REMAINDER, -sums[kind.value]))
    return {kind: float(sums[kind.value]) for kind in kinds}


def sentences(explanation: Explanation, display: Display) -> list[str]:
    whole = explanation.water_value
    if abs(whole) < NOTHING:
        return ["One more unit of it adds nothing.", *_spill(explanation)]
    shares = {kind: value / whole for kind, value in _by_kind(explanation).items()}
    remainder = shares.pop(Kind.REMAINDER, 0.0)
    noun = "its worth" if whole > 0 else "its cost"
    if abs(remainder) >= LARGE_REMAINDER and remainder < 1:
        shares = {kind: share / (1 - remainder) for kind, share in shares.items()}
        noun = "what was traced"
    told = sorted((kind for kind in shares if shares[kind] >= WORTH_TELLING), key=lambda kind: -shares[kind])[:3]
    words = [] if whole > 0 else ["There is too much of it: one more unit is a cost."]
    if told:
        share = shares[told[0]]
        # Other uses can be negative, and then one may come to more than the whole.
        part = f"{share:.0%}" if share < 0.995 else "All" if len(told) == 1 else "Most"
        words.append(f"{part} of {noun} comes from {_phrase(explanation, told[0], display)}.")
    if others := [f"{shares[kind]:.0%} comes from {_phrase(explanation, kind, display)}" for kind in told[1:]]:
        words.append(f"Another {', and '.join(others)}.")
    return [*words, *_spill(explanation), *_doubts(explanation, remainder)]


def _doubts(explanation: Explanation, remainder: float) -> list[str]:
    uses, words = explanation.tables["uses"], []
    traced = uses[uses["kind"] != Kind.REMAINDER.value]
    if not explanation.known:
        words.append(UNKNOWN_TODAY)
    if (traced["value"] / explanation.water_value).min() < -ROUGH:
        words.append("It also changes when other water is used, so some of its uses cancel.")
    if traced["error"].max() > ROUGH * abs(explanation.water_value):
        words.append("The shares are rough: more futures would narrow them.")
    if abs(remainder) >= LARGE_REMAINDER:
        words.append(f"The uses that were traced add up to {1 - remainder:.0%} of the water value.")
    return words


def _phrase(explanation: Explanation, kind: Kind, display: Display) -> str:
    uses = explanation.tables["uses"]
    rows = uses[uses["kind"] == kind.value]
    named = rows[rows["item"] != ""] if (rows["item"] != "").any() else rows
    top = named.loc[(named["value"] * np.sign(explanation.water_value)).idxmax()]
    chiefly = ""
    if len(rows) > 1:
        chiefly = ", chiefly" if abs(top["value"]) > abs(rows["value"].sum()) / 2 else ", most often"
    price = ""
    if np.isfinite(top["price"]):
        figure = Field("", digits=0 if abs(top["price"]) >= 10 else None).text(float(top["price"]))
        price = f", at about {figure} {display.unit(ENERGY_PRICE)}"
    match kind:
        case Kind.SOLD:
            return f"being sold{chiefly} {top['when']}{price}"
        case Kind.THERMAL:
            return "taking the place of thermal power" + (f"{chiefly} from {top['item']}{price}" if top["item"] else "")
        case Kind.SHORTAGE:
            return f"averting a shortage{price}"
        case Kind.LIMIT:
            verb = "meeting" if explanation.water_value > 0 else "missing"
            return f"{verb} a limit" + (f" ({top['item']})" if top["item"] else "")
        case Kind.HEAD:
            return "raising the head"
        case Kind.SPILLED:
            return "being spilled"
        case Kind.KEPT:
            return "being kept past the horizon"
        case Kind.OTHER | Kind.REMAINDER:
            return "other costs"


def _spill(explanation: Explanation) -> list[str]:
    steps, chance = explanation.tables["steps"], explanation.spill_chance
    lost = steps.groupby([f"{day:%B}" for day in steps["start"]])["spilled_share"].sum()
    month = lost.idxmax()
    if explanation.futures == 1 and chance == 1:
        return [f"It is spilled in {month}."]
    if chance > 0.6:
        return [f"In {chance:.0%} of futures it is spilled, most often in {month}."]
    if chance >= WORTH_TELLING:
        return [f"In one future of {1 / chance:.0f} it is spilled, most often in {month}."]
    if lost.sum() >= WORTH_TELLING:
        return [f"About {lost.sum():.0%} of the energy in it is lost to spill, chiefly in {month}."]
    return []


def _bars(explanation: Explanation, display: Display, unit: str, scale: float) -> Chart:
    by_kind = _by_kind(explanation)
    edges = [n - 0.5 for n in range(len(by_kind) + 1)]
    heights = np.diag(display.convert(scale * np.array(list(by_kind.values())), unit))
    traces = (Trace("", edges, height, "bars", COLOURS[kind]) for kind, height in zip(by_kind, heights, strict=True))
    names = tuple(kind.value for kind in by_kind)
    return Chart("What becomes of it", "", display.label("Part of the value", unit), tuple(traces), categories=names)


def _when(explanation: Explanation, display: Display, unit: str, scale: float) -> Chart:
    """By month, however short the steps. What is kept belongs to no month."""
    steps = explanation.tables["steps"]
    months = steps.drop(columns="start").groupby([day.replace(day=1) for day in steps["start"]]).sum()
    edges = [*months.index, (months.index[-1] + pd.DateOffset(months=1)).date()]
    traces = (
        Trace(kind.value, edges, display.convert(scale * months[kind.name.lower()], unit), "bars", COLOURS[kind])
        for kind in _by_kind(explanation)
        if kind not in (Kind.KEPT, Kind.REMAINDER, Kind.SPILLED)
    )
    return Chart("When it is used", "Date", display.label("Part of the value, by month", unit), tuple(traces))


def _table(explanation: Explanation, display: Display, unit: str, scale: float) -> Table:
    uses, whole = explanation.tables["uses"], explanation.water_value
    values = np.append(uses["value"].to_numpy(float), whole)
    columns: list[Column] = [
        ("Use", TEXT, [*uses["use"], "Water value"]),
        ("Value", unit, scale * values),
        ("95% confidence, either side", unit, scale * np.append(uses["error"].to_numpy(float), np.nan)),
        ("Share", SHARE, values / (whole if abs(whole) >= NOTHING else np.nan)),
        ("At a price of", ENERGY_PRICE, [*uses["price"], np.nan]),
    ]
    futures = f"{explanation.futures:,} futures" if explanation.futures > 1 else "the one future"
    note = f"The difference that a little more water makes in {futures}, discounted to the first step."
    if (uses.loc[uses["kind"] != Kind.REMAINDER.value, "value"] < 0).any() and whole > 0:
        note += " A use is negative where the extra water leads to less of it."
    return display.table("Uses", columns, optional=[title for title, _, _ in columns[2:]], note=note, totals=1)
