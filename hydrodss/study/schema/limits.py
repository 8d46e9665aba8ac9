"""The sheets of limits, rules and outages."""

from hydrodss.cells.declaration import Column, Kind, Overlay, Sheet
from hydrodss.cells.units import Quantity as Q
from hydrodss.study.schema.columns import PLANT
from hydrodss.study.schema.limit_kinds import CEILING, FLOOR, LIMIT_KINDS
from hydrodss.study.schema.terms import QUANTITY_WORDS

# fmt: off
LIMITS = Sheet("Limits", "Operating limits. Each miss costs its Penalty and is reported. Within a Tier, the most specific row wins.", (
    PLANT,
    Column("Limit", "The kind of limit.", Kind.TEXT, required=True, choices=tuple(LIMIT_KINDS)),
    Column("From", "A month, a week or a date, which may have a time of day. Blank: always.", Kind.WHEN, timed=True),
    Column("To", "Included; with a time of day, when the limit ends. Blank: the month or week of From, or the step that holds its date.", Kind.WHEN, open_ended=True, timed=True),
    Column("Value", "In m3/s, cms-d, MW, % (Availability), cms-d per day (drawdown and rise) or m3/s per hour (ramps, which only the hourly schedule keeps), unless Unit says otherwise.", quantity=None, required=True),
    Column("Unit", "The unit of Value, such as cfs, Mm3 or m.", Kind.TEXT),
    Column("Penalty", "Per cms-d missed, or per MWh for Min generation. Blank ranks the limit above the load.", quantity=None, least=0),
    Column("Tier", "Any name. Rows with different Tiers all hold, and their penalties add: contingent storage, or a flow that is wanted and one that is required.", Kind.TEXT),
), key=("Plant", "Limit", "Tier"), told_apart_by=("From", "To"))

EACH_BLOCK, MEAN = "Each block", "Mean"
SIDES = {"Min": FLOOR, "Max": CEILING}

RULES = Sheet("Rules", "Limits on the sum of a rule's terms, such as a treaty's flow from two plants. Each miss costs its Penalty and is reported. The most specific row wins.", (
    Column("Rule", "The rule's name.", Kind.TEXT, required=True),
    LIMITS.column("From"),
    LIMITS.column("To"),
    Column("Bound", "Whether the sum is at least or at most Value.", Kind.TEXT, required=True, choices=tuple(SIDES)),
    Column("Value", "In the terms' own unit, m3/s, MW, cms-d or, for a stock, MWh of output, unless Unit says otherwise.", quantity=None, required=True),
    Column("Holds", "In each block, or as the step's mean. A rule of storages holds at the step's end.", Kind.TEXT, default=EACH_BLOCK, choices=(EACH_BLOCK, MEAN)),
    Column("Penalty", "Per cms-d missed, or per MWh for a rule of power or of stocks. Blank ranks the rule above the load.", quantity=None, least=0),
    Column("Unit", "The unit of Value, such as cfs or Mm3.", Kind.TEXT),
), key=("Rule", "Bound"), told_apart_by=("From", "To"))

RULE_TERMS = Sheet("Rule terms", "What each rule adds up. Terms of unlike kinds are added in m3/s, MW and cms-d, and need a Penalty.", (
    Column("Rule", "A rule of the Rules sheet.", Kind.TEXT, required=True, refers="rule", matched_later=True),
    Column("Item", "A plant, waterway, thermal plant, line or market, or equipment such as a pump.", Kind.TEXT, required=True, refers="item", matched_later=True),
    Column("Quantity", "Flow is that of a waterway, a pump or a line, or the net sale to a market. Inflow is the local inflow that comes about. Storage is also a stock that equipment carries from step to step.", Kind.TEXT, required=True, choices=QUANTITY_WORDS),
    Column("Factor", "Multiplies the term; may be negative.", default=1),
), key=("Rule",), overlay=Overlay.GROUPS, told_apart_by=("Item", "Quantity"))

OUTAGES = Sheet("Outages", "Units out of service. Each counts by its days, and overlapping outages add up.", (
    Column("Plant", "A plant, one of its Units, a thermal plant, a named line, or equipment such as a pump.", Kind.TEXT, required=True, refers="unit", matched_later=True),
    Column("From", "The first day out. It may have a time of day.", Kind.DATE, required=True, timed=True),
    Column("To", "The last day out or, with a time of day, when the unit is back. For no end, give a far date such as 9999-12-31.", Kind.DATE, required=True, open_ended=True, timed=True),
    Column("MW out", "Lowers a plant's Availability by MW out / Max generation, a thermal plant's or a line's Max by MW out, and equipment's capacity in proportion to its MW. It may be blank for one of Units, which is then all out.", quantity=Q.POWER, least=0),
    Column("Reason", "Printed in the plan.", Kind.TEXT, default=""),
), key=("Plant",), overlay=Overlay.ADDS, told_apart_by=("From",))
# fmt: on
