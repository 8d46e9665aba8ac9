"""A gauge's last reading, however far its day has come."""

from dataclasses import replace

import numpy as np

from hydrodss.cells.unit_names import StatedUnit
from hydrodss.cells.when import DAY, Period
from hydrodss.series.request import Source
from hydrodss.series.series import Series, daily_series, on_clock
from hydrodss.series.timing.clocks import Times
from hydrodss.series.timing.records import Records
from hydrodss.series.timing.zones import asked_offsets


def latest_reading(records: Records, times: Times, unit: StatedUnit, source: Source) -> Series:
    """A series of that one figure, with its `moment`. A date alone stands for its midnight."""
    if times.period not in (None, Period.DAY):
        raise source.refusal(None, "A week's or a month's mean does not say where a lake stands. Use its readings.")
    records = records.filled()
    last = records.only(records.moments == records.moments.max())
    if np.ptp(last.values):
        raise source.refusal(last.lines[-1], "The last reading is given twice, with other figures. Remove one.")
    minute = int(last.starts[0])
    if times.offsets is not None and source.request.time_zone:
        minute = int((last.moments + asked_offsets(source)(last.moments))[0])
    elif times.offsets is not None and not records.offsets.any():
        doubt = "The times are in UTC, but the schedule goes by the local clock. What is the zone, such as Europe/Oslo?"
        raise source.question(last.lines[0], doubt, "time_zone")
    series = daily_series(minute // DAY, last.values[:1] * unit.factor, Period.DAY, "readings")
    return replace(series, moment=on_clock(minute))
