"""The power system as a whole."""

from hydrodss.study.model.power import PowerSystem
from hydrodss.study.reading.areas import area_names, read_areas
from hydrodss.study.reading.lines import read_lines
from hydrodss.study.reading.markets import read_markets
from hydrodss.study.reading.price_level import read_price_level
from hydrodss.study.reading.reading import Reading
from hydrodss.study.reading.shortage import read_tranches
from hydrodss.study.reading.thermal import read_thermals
from hydrodss.study.schema.power import LOAD, MARKETS, OTHER_SUPPLY, SHORTAGE


def read_power_system(reading: Reading) -> PowerSystem:
    """Read after plants and equipment, which use areas too."""
    load = reading.rows(LOAD)
    other = reading.rows(OTHER_SUPPLY)
    shortage = reading.rows(SHORTAGE)
    for rows, role in ((load, "load"), (shortage, "load"), (other, "supply")):
        for row in rows:
            reading.uses_area(row, "Area", role)
    listed = reading.rows(MARKETS)
    markets = read_markets(reading, listed)
    thermals = read_thermals(reading)
    lines = read_lines(reading)
    names = area_names(reading)
    areas = read_areas(reading, names, load, other)
    tranches = read_tranches(reading, shortage, names)
    return PowerSystem(areas, thermals, lines, markets, tranches, read_price_level(reading, listed))
