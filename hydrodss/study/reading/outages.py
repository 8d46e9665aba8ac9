"""The Outages sheet."""

from hydrodss.study.model.clock import is_backwards, when_from_to
from hydrodss.study.model.outages import NamedOutage, outage_of, units_named
from hydrodss.study.model.units import UNIT_KIND
from hydrodss.study.reading.reading import Reading
from hydrodss.study.schema.limits import OUTAGES


def read_outages(reading: Reading) -> list[NamedOutage]:
    """Read after all that they may name."""
    outages = []
    for row in reading.rows(OUTAGES):
        mw = reading.direct(row, "MW out")
        when = when_from_to(row["From"], row["To"])
        if is_backwards(when):
            reading.problems.error(row.place("To"), "To comes before From. Correct either.")
        try:
            units = units_named(reading.items, row["Plant"])
        except ValueError as fault:
            reading.problems.error(row.place("Plant"), str(fault))
            continue
        rated = max(unit.rated_mw or 0 for unit in units)
        if mw is None:
            mw = rated
            if units[0].kind != UNIT_KIND:
                reading.problems.error(row.place("MW out"), "MW out is blank. Fill it in, or remove the row.")
        if mw > rated * (1 + 1e-9):
            reading.problems.error(
                row.place("MW out"), f"This is more than {units[0].name}'s {rated:g} MW. Correct it."
            )
        outages.append(outage_of(units, when, mw, row["Reason"], row.start))
    return outages
