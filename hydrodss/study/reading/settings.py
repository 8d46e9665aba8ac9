"""The Study sheet."""

from dataclasses import replace
from typing import Any

from hydrodss.cells.book import Cell
from hydrodss.cells.declaration import Column, Kind
from hydrodss.cells.headers import setting_named, split_unit
from hydrodss.cells.problems import Place, fold, suggestion
from hydrodss.cells.reading import is_blank, shown
from hydrodss.cells.rows import Row, RowReader
from hydrodss.study.model.calendar import Step, horizon_steps
from hydrodss.study.model.clock import zone_named
from hydrodss.study.model.settings import AUTO, MOST_REGIMES, USUAL_COUNT, Settings
from hydrodss.study.schema.settings import FISCAL_YEAR, FROM_STATISTICS, SETTINGS, TIME_ZONE


def read_settings(rows: list[Row], reader: RowReader) -> Settings:
    """`rows` are the study's and then the forecast's."""
    values, places = _typed_settings(rows, reader)
    given: dict[str, Any] = {setting.name: setting.default for setting in SETTINGS} | values
    for setting in SETTINGS:
        if setting.required and setting.name not in places:
            blank = [row.place("Value") for row in rows if setting_named(row["Setting"], SETTINGS) is setting]
            message = f"The setting {setting.name} is missing. {'Fill it in' if blank else 'Add it'}: {setting.help}"
            reader.problems.error(blank[0] if blank else Place("Study"), message)
    steps: tuple[Step, ...] = ()
    if given["Start"] and given["Horizon"]:
        try:
            steps = horizon_steps(given["Start"], given["Horizon"])
        except ValueError as fault:
            reader.problems.error(places["Horizon"], str(fault))
    if given["Risk weight"] and not given["Risk tail"]:
        reader.problems.error(places["Risk weight"], "A Risk weight needs a Risk tail above 0, such as 10%. Add it.")
    if given["Imbalance cost"] == 0:
        reader.problems.error(places["Imbalance cost"], "At no cost, no load would be served. Enter a cost above 0.")
    if 0 < given["Discount rate"] < 0.3:
        rate = given["Discount rate"]
        reader.problems.warn(places["Discount rate"], f"This is read as {rate:g}% a year. For 8%, enter 8.")
    zone = zone_named(given[TIME_ZONE]) if given[TIME_ZONE] else None
    if given[TIME_ZONE] and zone is None:
        advice = "Give one such as Europe/Oslo, America/Vancouver or UTC-8."
        reader.problems.error(places[TIME_ZONE], f"'{given[TIME_ZONE]}' is not a known time zone. {advice}")
    return Settings(
        name=given["Name"],
        currency=given["Currency"],
        horizon=given["Horizon"] or "",
        steps=steps,
        discount_rate=given["Discount rate"] / 100,
        reserve=given["Reserve"] / 100,
        imbalance_cost=given["Imbalance cost"],
        forward_levels=given["Forward levels"],
        scenario_count=given["Scenario count"] or USUAL_COUNT,
        seed=given["Seed"],
        history_use=given["History use"] or FROM_STATISTICS,
        regime_count=1 if given["Regime count"] in (None, AUTO) else int(given["Regime count"]),
        regimes_auto=given["Regime count"] == AUTO,
        start_regime=given["Start regime"],
        risk_weight=given["Risk weight"] / 100,
        risk_tail=(given["Risk tail"] or 100) / 100,
        fiscal_year=given[FISCAL_YEAR],
        places=places,
        zone=zone,
    )


def _typed_settings(rows: list[Row], reader: RowReader) -> tuple[dict[str, Any], dict[str, Place]]:
    values: dict[str, Any] = {}
    places: dict[str, Place] = {}
    # The currency comes first, since other settings' units may name it.
    for row in sorted(rows, key=lambda row: fold(row["Setting"]) != "currency"):
        name, unit = split_unit(row["Setting"])
        setting, place = setting_named(row["Setting"], SETTINGS), row.place("Value")
        if setting is None:
            advice = suggestion(name, [setting.name for setting in SETTINGS])
            reader.problems.error(row.place("Setting"), f"'{name}' is not a setting. {advice}")
        elif setting.name in places and places[setting.name].in_forecast == place.in_forecast:
            reader.problems.error(place, f"{setting.name} is already set in {places[setting.name]}. Remove one row.")
        elif not is_blank(row["Value"]):
            places[setting.name] = place
            try:
                scale = reader.unit(unit, setting, row.place("Setting"))
                values[setting.name] = _setting_value(row["Value"], setting, scale, place, reader)
            except ValueError as fault:
                reader.problems.error(place, str(fault))
            reader.currency = values.get("Currency", "$")
    return values, places


def _setting_value(cell: Cell, setting: Column, scale: Any, place: Place, reader: RowReader) -> Any:
    if setting.name != "Regime count":
        return reader.value(cell, setting, scale, place)
    if isinstance(cell, str) and fold(cell) == fold(AUTO):
        return AUTO
    try:
        return reader.value(
            cell, replace(setting, kind=Kind.COUNT, choices=(), least=1, most=MOST_REGIMES), scale, place
        )
    except ValueError:
        raise ValueError(
            f"'{shown(cell)}' is not a Regime count. Enter {AUTO}, or a whole number from 1 to {MOST_REGIMES}."
        ) from None
