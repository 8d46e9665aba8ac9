"""Loads, prices and limits on trade, by step and block."""

from hydrodss.arrays import Floats
from hydrodss.study.figures.step_means import ByBlock
from hydrodss.study.model.study import Study


def area_figures(study: Study, by_block: ByBlock) -> dict[str, Floats]:
    areas = study.power.areas
    return {
        "load": by_block(area.load for area in areas),
        "other_supply": by_block(area.other_supply for area in areas),
        "available": by_block(farm.available for farm in study.farms if farm.available),
    }


def market_figures(study: Study, by_block: ByBlock) -> dict[str, Floats]:
    names = "price", "import_limit", "export_limit", "forward_min", "forward_max"
    return {name: by_block(getattr(market, name) for market in study.power.markets) for name in names}
