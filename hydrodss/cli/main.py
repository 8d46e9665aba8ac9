"""Parsing the command line, running a command, and turning how it ended into an exit status."""

import atexit
import gc
import multiprocessing
import os
import sys
import threading
import time
import traceback
from argparse import Namespace
from collections.abc import Iterable, Sequence
from importlib import import_module

from hydrodss.cells.problems import InputError, refusal, suggestion
from hydrodss.cli.console import Console
from hydrodss.progress import COMPILER_THREAD, Cancelled, Failure

DONE, FAILED, REFUSED = 0, 1, 2


def main(words: Sequence[str] | None = None) -> int:
    """Without `words`, it is the whole program."""
    if words is not None:
        return _run(list(words))
    multiprocessing.freeze_support()
    status = _run(sys.argv[1:])
    if any(thread.name.startswith(COMPILER_THREAD) for thread in threading.enumerate()):
        os._exit(status)  # Python would wait for it
    return status


def _run(words: list[str]) -> int:
    arguments = Namespace(began=time.monotonic(), destination=None)
    with Console(as_json="--json" in words) as console:
        try:
            from hydrodss.cli.arguments import COMMANDS, parser

            if not words or not (words[0] in COMMANDS or words[0].startswith("-")):
                return _open_window(words, COMMANDS)
            with console.catching_interrupts():
                parser(words[0]).parse_args(words, arguments)
                module, function = COMMANDS[arguments.command].split(".")
                _collect_less()
                command = getattr(import_module(f"hydrodss.cli.{module}"), function)
                return int(command(arguments, console) or DONE)
        except InputError as refused:
            console.refuse(refused.problems)
            return REFUSED
        except (Cancelled, KeyboardInterrupt):
            console.fail(_stopped(arguments, console))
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


def _stopped(arguments: Namespace, console: Console) -> str:
    saved = dict.fromkeys(filter(None, [arguments.destination and arguments.destination.kept_in, *console.written]))
    if not saved:
        return "Stopped before there was anything to keep."
    return f"Stopped. What was done is saved in {' and '.join(map(str, saved))}."


def _collect_less() -> None:
    """What has been imported stays, so the collector need search it neither during the work nor on the way out."""
    gc.set_threshold(50_000)
    gc.freeze()
    gc.unfreeze()  # into the oldest generation
    atexit.register(gc.freeze)


def _open_window(words: list[str], commands: Iterable[str]) -> int:
    if len(words) > 1 or (words and "." not in words[0]):
        raise refusal("command", f"'{words[0]}' is not a command. {suggestion(words[0], commands)}")
    from hydrodss.gui.app import open_window

    return open_window(words[0] if words else None)
