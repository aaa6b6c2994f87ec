"""A model that is compiled once, and can be asked again and again."""
from __future__ import annotations

import os
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

from . import _native
from .errors import Diagnostic, ExpectationError, LimitError, ModelError, ModelWarning
from .results import Results
from .values import Picture, from_relc, table_from_relc, to_relc


class Model:
    """See `load` and `loads`. Several threads may ask one model at once, and it can be pickled."""

    def __init__(self, source: bytes, path: str, flags: Sequence[str]) -> None:
        self._arguments = source, path, list(flags)
        self._handle = _native.Handle(source, os.fsencode(path), list(flags))
        reply = self._handle.ask("0", {})
        self.time_unit = reply.time_unit
        self._known: set[str] = set()
        self._check(reply, stacklevel=4)
        self._known = {Diagnostic(*fields).text for fields in reply.diagnostics}

    def eval(self, expression: str, /, **params: Any) -> Any:
        """The value of an expression, with these values for the model's params."""
        reply = self._ask(expression, params)
        kind, _, method, data = reply.results[0]
        value = (table_from_relc if kind == "table" else from_relc)(data, method, self.time_unit)
        if type(value) is Picture:
            value._page = Results(reply)
        return value

    def run(self, /, **params: Any) -> Results:
        """Runs the model's own `show`, `table`, `plot` and `expect` statements."""
        return Results(self._ask(None, params))

    def _ask(self, expression: str | None, params: Mapping[str, Any]) -> _native.Reply:
        reply = self._handle.ask(expression, {name: to_relc(value, self.time_unit) for name, value in params.items()})
        self._check(reply, stacklevel=4)
        return reply

    def _check(self, reply: _native.Reply, stacklevel: int) -> None:
        # A param that the source never uses may be meant for a later expression.
        diagnostics = [Diagnostic(*fields) for fields in reply.diagnostics if not fields[4].endswith("is never used")]
        for diagnostic in diagnostics:
            if diagnostic.severity == "warning" and diagnostic.text not in self._known:
                self._warn(diagnostic, stacklevel + 1)
        if reply.status == 1:
            raise ExpectationError(reply.failed_expects().rstrip("\n"), diagnostics, Results(reply))
        if reply.status:
            text = "".join(diagnostic.text for diagnostic in diagnostics if diagnostic.severity != "warning")
            raise (ModelError if reply.status == 2 else LimitError)(text.rstrip("\n"), diagnostics, Results(reply))

    def _warn(self, diagnostic: Diagnostic, stacklevel: int) -> None:
        warnings.warn(diagnostic.text.rstrip("\n"), ModelWarning, stacklevel)

    def __reduce__(self) -> tuple[type[Model], tuple[bytes, str, list[str]]]:
        return Model, self._arguments

    def __repr__(self) -> str:
        return f"<relc.Model {self._arguments[1]}>" if self._arguments[1] else "<relc.Model>"


def _flags(settings: Mapping[str, str] | None, tolerance: float | None, seed: int | None, timeout: float | None,
           exact: bool, safe: bool, flags: Sequence[str]) -> list[str]:
    valued = {"tolerance": tolerance, "seed": seed, "timeout": timeout}
    return ([f"--set={name}={expression}" for name, expression in (settings or {}).items()]
            + [f"--{name}={value}" for name, value in valued.items() if value is not None]
            + ["--exact"] * exact + ["--safe"] * safe + (flags.split() if isinstance(flags, str) else list(flags)))


def load(path: str | os.PathLike[str], *, settings: Mapping[str, str] | None = None, tolerance: float | None = None,
         seed: int | None = None, timeout: float | None = None, exact: bool = False, safe: bool = False,
         flags: Sequence[str] = ()) -> Model:
    """Compiles any file that the command reads. The options are the command's flags of those names.

    `settings` gives params expressions of .rel, as `--set` does. `flags` takes any other, as in ["--threads=1"].
    """
    with open(path, "rb") as file:
        source = file.read()
    # It stays good when the working directory changes.
    return Model(source, os.path.abspath(path), _flags(settings, tolerance, seed, timeout, exact, safe, flags))


def loads(text: str, *, settings: Mapping[str, str] | None = None, tolerance: float | None = None,
          seed: int | None = None, timeout: float | None = None, exact: bool = False, safe: bool = False,
          flags: Sequence[str] = ()) -> Model:
    """Compiles a text in .rel, with the options of `load`. Its imports are relative to the working directory."""
    return Model(text.encode(), "", _flags(settings, tolerance, seed, timeout, exact, safe, flags))
