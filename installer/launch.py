"""What both executables of the frozen application run."""

import os
import sys

# The windowed one has no console, and so no streams for libraries to write to.
for name in ("stdout", "stderr"):
    if getattr(sys, name) is None:
        setattr(sys, name, open(os.devnull, "w", encoding="utf-8"))  # noqa: SIM115 - open for the program's life

if __name__ == "__main__":
    from hydrodss.cli.main import main

    sys.exit(main())
