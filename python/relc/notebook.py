"""`%%rel` cells. Each is compiled together with those declarations of earlier cells that it does not replace."""
from __future__ import annotations

import re
import sys
from typing import Any, NamedTuple

from . import _native
from .errors import Diagnostic, Error
from .model import Model


class _Declaration(NamedTuple):
    cell: int
    line: int
    text: str


class _CellError(Error):
    def _render_traceback_(self) -> list[str]:
        """IPython shows this instead of the lines of Python that led here."""
        return str(self).splitlines()


class _CellModel(Model):
    """The cell comes first in the source. Messages about the rest are pointed back into their own cells."""

    def __init__(self, cell: _Declaration, earlier: list[_Declaration]) -> None:
        pieces = [cell, *earlier]
        self._cell_lines = cell.text.count("\n") + 1
        self._places = [(piece.cell, piece.line + i) for piece in pieces for i in range(piece.text.count("\n") + 1)]
        self._is_compiled = False
        super().__init__("\n".join(piece.text for piece in pieces).encode(), "", [])
        self._is_compiled = True

    def _located(self, text: str) -> str:
        lines = text.rstrip("\n").split("\n")
        for i, line in enumerate(lines):
            if found := re.match(r"<model>:(\d+):", line):
                cell, number = self._places[min(int(found[1]), len(self._places)) - 1]
                lines[i] = f"In [{cell}]:{number}:{line[found.end():]}"
                lines[i + 1:i + 2] = [re.sub(r"^ *\d+ \|", f"{number:4} |", one) for one in lines[i + 1:i + 2]]
        return "\n".join(lines)

    def _warn(self, diagnostic: Diagnostic, stacklevel: int) -> None:
        # An earlier cell has had its warnings.
        is_old = diagnostic.file == "<model>" and diagnostic.line > self._cell_lines
        if self._is_compiled or not is_old:
            print(self._located(diagnostic.text), file=sys.stderr)

    def _check(self, reply: _native.Reply, stacklevel: int) -> None:
        try:
            super()._check(reply, stacklevel)
        except Error as error:
            error.args = (self._located(str(error)),)
            raise


class Notebook:
    def __init__(self, shell: Any) -> None:
        self._shell = shell
        self._declarations: dict[str, _Declaration] = {}
        self._model: Model | None = None

    def register(self) -> None:
        from IPython.core.magic import no_var_expand

        @no_var_expand  # type: ignore[misc]
        def rel(line: str, cell: str | None = None) -> Any:
            """`%%rel` runs a cell of .rel, and `%%rel λ=x, n=3` takes params from Python.

            `%rel EXPRESSION` gives a value to Python, and `%rel` alone the model.
            """
            try:
                return self._value(line.strip()) if cell is None else self._run(line, cell)
            except Error as error:
                if cell is not None and error.results is not None and error.results._reply.results:
                    self._display(error.results)
                raise _CellError(str(error), error.diagnostics, error.results) from None

        def rel_reset(line: str) -> None:
            """Forgets all that `%%rel` cells have declared."""
            self._declarations, self._model = {}, None

        self._shell.register_magic_function(rel, "line_cell")
        self._shell.register_magic_function(rel_reset, "line")

    def _value(self, expression: str) -> Any:
        if self._model is None:
            self._model = _CellModel(_Declaration(0, 1, ""), [])
        return self._model.eval(expression) if expression else self._model

    def _run(self, line: str, text: str) -> None:
        params = eval(f"(lambda **params: params)({line}\n)", self._shell.user_ns)
        # The line of `%%rel` is the cell's first.
        cell = _Declaration(self._shell.execution_count, 2, text)
        source = text.encode()
        statements = _native.statements(text)
        own = {name: _Declaration(cell.cell, cell.line + source.count(b"\n", 0, begin), source[begin:end].decode())
               for name, begin, end in statements if name}
        kept = {name: declaration for name, declaration in self._declarations.items() if name not in own}
        # A cell that does not compile changes nothing.
        self._model = _CellModel(cell, list(kept.values()))
        self._declarations = kept | own
        if any(not name for name, _, _ in statements):
            self._display(self._model.run(**params))

    @staticmethod
    def _display(results: Any) -> None:
        from IPython.display import display
        display({"text/plain": repr(results), "text/html": results._repr_html_()}, raw=True)
