"""What can go wrong, in relc's own words."""
from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple, Sequence

if TYPE_CHECKING:
    from .results import Results


class Diagnostic(NamedTuple):
    """A message. Lines and columns count from 1, and are 0 where there is no place."""

    severity: str  # "warning", "error" or "limit"
    file: str
    line: int
    column: int
    message: str
    hint: str
    text: str  # as the command prints it


class Error(Exception):
    """`results` holds what was found all the same. It is not sent to another process."""

    def __init__(self, text: str, diagnostics: Sequence[Diagnostic] = (), results: Results | None = None) -> None:
        super().__init__(text)
        self.diagnostics = list(diagnostics)
        self.results = results

    def __reduce__(self) -> tuple[type[Error], tuple[str, list[Diagnostic]]]:
        return type(self), (str(self), self.diagnostics)


class ModelError(Error):
    """The model or the question is wrong."""


class LimitError(Error):
    """A limit was reached, or a result is short of its tolerance."""


class ExpectationError(Error, AssertionError):
    """An `expect` is not met."""


class ModelWarning(UserWarning):
    """The model may not mean what was intended."""
