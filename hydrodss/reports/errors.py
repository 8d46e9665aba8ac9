"""Sampling errors in sentences."""

from hydrodss.reports.display import Display

SHOWS = 0.002  # of the figure: a smaller error would not show in it


def with_error(figure: float, error: float, display: Display) -> str:
    """The size of a sum of money, such as 1.25 million $ (± 30,100 $)."""
    size = display.money(abs(figure))
    return f"{size} (± {display.money(error)})" if error >= max(SHOWS * abs(figure), 0.5) else size
