"""Reading and writing whole files, with messages that a user can act on."""

import os
import uuid
from pathlib import Path

from hydrodss.study.problems import refusal


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except FileNotFoundError:
        raise refusal(str(path), "There is no such file. Check its name and folder.") from None
    except OSError as fault:
        raise refusal(str(path), f"The file cannot be read ({fault.strerror}). Check that you may open it.") from None


def check_writable(path: Path) -> None:
    """Before long work, so that its result has somewhere to go."""
    probe = path.with_name(f".{uuid.uuid4().hex[:8]}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        probe.touch()
        probe.unlink()
    except OSError as fault:
        raise refusal(str(path), f"Nothing can be written in this folder ({fault.strerror}). Choose another.") from None


def write_atomically(path: Path, content: bytes) -> None:
    """The file is replaced whole or not at all, whatever happens meanwhile."""
    path = Path(os.path.realpath(path))
    draft = path.with_name(f".{path.name[:40]}.{uuid.uuid4().hex[:8]}.tmp")
    try:
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            with draft.open("xb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            os.replace(draft, path)
        finally:
            if os.path.exists(draft):
                draft.unlink()
    except OSError as fault:
        advice = "If it is open in another program, close it there; otherwise choose another folder."
        raise refusal(str(path), f"The file cannot be written ({fault.strerror}), and is unchanged. {advice}") from None
