"""The training methods' names in words. Their short names are for commands and programs."""

METHOD_NAMES = {
    "auto": "Automatic",
    "rl": "Learning on a grid",
    "sdp": "Exact on a grid",
    "sddp": "Cuts, for many lakes",
    "qtable": "Lookup table",
}


def method_name(method: str) -> str:
    """With the short name, by which the manual and the commands know it."""
    return f"{METHOD_NAMES[method]} ({method})"
