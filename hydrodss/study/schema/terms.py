"""The words under Quantity in Rule terms."""

OUTFLOW, TURBINE_FLOW, SPILL, INFLOW = "Outflow", "Turbine flow", "Spill", "Inflow"
STORED, GENERATION, FLOW, CHARGING = "Storage", "Generation", "Flow", "Charging"
LEVEL = "Level"  # in Alerts
QUANTITY_WORDS = (OUTFLOW, TURBINE_FLOW, SPILL, INFLOW, STORED, GENERATION, FLOW, CHARGING)
STEADY = (INFLOW, STORED)  # the same in every block, and not chosen day by day
