"""What a run gives."""
from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

from . import _native
from .values import from_relc, table_from_relc


class Results(Mapping[str, Any]):
    """The results of the output statements, by their labels. A label that repeats gets " (2)", " (3)" and so on."""

    def __init__(self, reply: _native.Reply) -> None:
        self._reply = reply

    @cached_property
    def _values(self) -> dict[str, Any]:
        values: dict[str, Any] = {}
        for kind, name, method, data in self._reply.results:
            label, count = name, 1
            while label in values:
                count += 1
                label = f"{name} ({count})"
            values[label] = (table_from_relc if kind == "table" else from_relc)(data, method, self._reply.time_unit)
        return values

    def __getitem__(self, label: str) -> Any:
        return self._values[label]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        return self._reply.text().rstrip("\n")

    def __reduce__(self) -> tuple[Any, tuple[dict[str, Any]]]:
        return dict, (self._values,)

    def json(self) -> str:
        """What `--format json` prints."""
        return self._reply.json()

    def _repr_html_(self) -> str:
        # Nested in one class, the report's style leaves the rest of the notebook alone.
        style = _native.page_style().replace(":root", "&")
        return (f"<style>.relc {{ color: var(--ink); background: #fff; padding: .1px .6rem; {style} }}</style>"
                f'<div class="relc">{self._reply.html()}</div>')
