"""The declaration of each sheet: its columns, units and help, and how a forecast's rows meet it."""
