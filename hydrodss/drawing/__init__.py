"""How a report is drawn: on paper, in Excel and as text."""
