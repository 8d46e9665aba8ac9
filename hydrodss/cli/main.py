"""Parsing the command line, running a command, and turning how it ended into an exit status."""

import atexit
import gc
import multiprocessing
import sys
import time
import traceback
from argparse import Namespace
from collections.abc import Sequence
from importlib import import_module

from hydrodss.cells.problems import InputError, refusal, suggestion
from hydrodss.cli.arguments import COMMANDS, parser
from hydrodss.cli.console import Console
from hydrodss.progress import Cancelled, Failure

DONE, FAILED, REFUSED = 0, 1, 2
_WITHOUT_LP = ("export", "forecast", "series")


def main(words: Sequence[str] | None = None) -> int:
    began = time.monotonic()
    multiprocessing.freeze_support()
    words = list(sys.argv[1:] if words is None else words)
    with Console(as_json="--json" in words) as console:
        try:
            if not words or not (words[0] in COMMANDS or words[0].startswith("-")):
                return _open_window(words)
            arguments = parser(words[0]).parse_args(words, Namespace(began=began))
            _start_lightly(arguments.command)
            module, function = COMMANDS[arguments.command].split(".")
            with console.catching_interrupts():
                return int(getattr(import_module(f"hydrodss.cli.{module}"), function)(arguments, console) or DONE)
        except InputError as refused:
            console.refuse(refused.problems)
            return REFUSED
        except (Cancelled, KeyboardInterrupt):
            console.fail("Stopped before there was anything to keep.")
        except BrokenPipeError:
            pass
        except Failure as failure:
            console.fail(str(failure))
        except MemoryError:
            console.fail("There is not enough memory. Use fewer grid points, scenarios or steps.")
        except Exception as fault:
            console.note(traceback.format_exc())
            console.fail(f"Something went wrong inside hydrodss ({fault!r}). Please report it, with the lines above.")
        return FAILED


def _start_lightly(command: str) -> None:
    """Spares a command about a second of start-up."""
    gc.set_threshold(50_000)  # imports make many objects and no garbage
    atexit.register(gc.freeze)  # nor is there any need to search them on the way out
    if command in _WITHOUT_LP:
        return
    from pyomo.common import dependencies

    # This hook imports all of scipy.stats as soon as anything imports SciPy. Without it, Pyomo imports on first use.
    hook = getattr(dependencies, "DeferredImportCallbackFinder", ())
    sys.meta_path[:] = [finder for finder in sys.meta_path if not isinstance(finder, hook)]


def _open_window(words: list[str]) -> int:
    if len(words) > 1 or (words and "." not in words[0]):
        raise refusal("command", f"'{words[0]}' is not a command. {suggestion(words[0], COMMANDS)}")
    from hydrodss.gui.app import open_window

    return open_window(words[0] if words else None)
