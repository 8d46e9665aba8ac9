"""The sheets that cut a step into blocks."""

from hydrodss.cells.declaration import Column, Kind, Overlay, Sheet, Spread
from hydrodss.cells.units import Quantity as Q
from hydrodss.study.schema.columns import WHEN

# fmt: off
HOURS = Sheet("Hours", "How a step's hours divide among blocks. The headers name the blocks. Without this sheet or Calendar there is one block, All.", (WHEN,),
    (Spread("block", Column("one per block", "Hours in the block. They are scaled to the step's true length.", quantity=Q.HOURS, least=0)),))

CALENDAR = Sheet("Calendar", "Which clock hours make each block; the first row that fits wins. Stands for Hours where that is absent.", (
    Column("Block", "The block's name.", Kind.TEXT, required=True),
    Column("Days", "Such as Mon-Sat. Blank: every day.", Kind.WEEKDAYS),
    Column("From hour", "The clock time at which the block begins.", Kind.COUNT, default=0, least=0, most=24),
    Column("To hour", "The clock time at which it ends: 6 to 22 is sixteen hours.", Kind.COUNT, default=24, least=0, most=24),
), overlay=Overlay.STUDY_ONLY, told_apart_by=("Block",), ordered=True)
# fmt: on
