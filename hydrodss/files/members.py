"""The members of a project file, and checks on what is read from them."""

from collections.abc import Callable
from typing import Any, NoReturn, Protocol

Json = dict[str, Any]


class Members(Protocol):
    """Stores a member and gives its name or, when reading, the reverse."""

    def json(self, content: Any, /) -> Any: ...
    def array(self, content: Any, /) -> Any: ...
    def blob(self, content: Any, /) -> Any: ...


def need(holds: object, what: str) -> None:
    """Parts that do not fit together must not get as far as a plan."""
    if not holds:
        raise ValueError(f"inconsistent {what}")


def not_a_number(text: str) -> NoReturn:
    raise ValueError(f"{text} is never written")


def typed(saved: Any, kind: Any) -> Any:
    need(isinstance(saved, kind), "type")
    return saved


def texts(saved: Any) -> tuple[str, ...]:
    return tuple(typed(each, str) for each in typed(saved, list))


def optional(saved: Any, read: Callable[..., Any], *more: Any) -> Any:
    return None if saved is None else read(saved, *more)
