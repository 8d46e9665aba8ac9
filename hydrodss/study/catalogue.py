"""The kinds of equipment. One that is listed here is read, checked, edited, compared and given its outages."""

from typing import Any

from hydrodss.study.parts.batteries import BATTERIES
from hydrodss.study.parts.equipment import Equipment
from hydrodss.study.parts.fuel_stores import FUEL_STORES
from hydrodss.study.parts.pumps import PUMPS
from hydrodss.study.parts.wind import WIND

EQUIPMENT: tuple[Equipment[Any], ...] = (PUMPS, BATTERIES, FUEL_STORES, WIND)
