"""Where the frozen application keeps the compiled solver. launch.py names this to Numba.

Numba would tie its cache to the program that is running, so that the window and the commands would each throw away the
other's.
"""

import hashlib
import os
import sys
from pathlib import Path

from numba.core.caching import InTreeCacheLocator
from platformdirs import user_cache_dir


class ForBothPrograms(InTreeCacheLocator):
    def get_cache_path(self) -> str:
        folder = os.environ.get("NUMBA_CACHE_DIR") or user_cache_dir("hydrodss", appauthor=False)
        return os.path.join(folder, self.get_suitable_cache_subpath(self._py_file))

    def get_source_stamp(self) -> bytes:
        commands = Path(sys.executable).with_name("hydrodss.exe" if sys.platform == "win32" else "hydrodss")
        return hashlib.sha256(commands.read_bytes() + Path(self._py_file).read_bytes()).digest()
