"""Values on their way between relc and Python."""
from __future__ import annotations

import functools
import importlib
import numbers
import sys
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from . import _native

if TYPE_CHECKING:
    from fractions import Fraction


class Number(float):
    """A float that knows how it was found. Arithmetic on it gives a plain float."""

    __slots__ = ("error", "method", "simulated", "_time_power", "_time_unit", "_fraction")
    error: float  # absolute; of a simulated number, half of its 95% interval
    method: str
    simulated: bool
    _time_power: int
    _time_unit: str
    _fraction: str

    @property
    def unit(self) -> str:
        """Such as "h" or "per h", or empty."""
        return _native.unit_text(self._time_power, self._time_unit)

    @property
    def fraction(self) -> Fraction | None:
        """The exact value, if the model was loaded with `exact=True` and there is one."""
        from fractions import Fraction
        return Fraction(self._fraction) if self._fraction else None

    @property
    def text(self) -> str:
        """The digits that are right, and the unit."""
        return f"{self._fraction or _native.number_text(self, self.error, self.simulated)} {self.unit}".rstrip()

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(self.text)


class Name(str):
    """A state, a level or an action, such as `down`."""

    __slots__ = ()


class Formula(str):
    """A formula in the syntax of .rel, where SymPy is not installed."""

    latex: str

    def _repr_latex_(self) -> str:
        return f"${self.latex}$"


class Verdict(dict[str, Any]):
    """It is true if the property holds, and has the `reason`."""

    def __bool__(self) -> bool:
        return bool(self["holds"])


class Picture(dict[str, Any]):
    """The nodes and edges of a diagram. A notebook draws one that `eval` gives."""

    _page: Any = None

    def _repr_html_(self) -> str | None:
        return None if self._page is None else str(self._page._repr_html_())

    def __reduce__(self) -> tuple[type[Picture], tuple[dict[str, Any]]]:
        return Picture, (dict(self),)


@functools.cache
def optional_module(name: str) -> Any:
    try:
        return importlib.import_module(name)
    except ImportError:
        return None


def from_relc(data: Any, method: str, time_unit: str) -> Any:
    if type(data) is tuple:
        number = Number(data[0])
        _, number.error, number._time_power, number.simulated, number._fraction = data
        number.method = method
        number._time_unit = time_unit
        return number
    if type(data) is list:
        return [from_relc(item, method, time_unit) for item in data]
    if type(data) is not dict:
        return data
    if "name" in data:
        return Name(data["name"])
    if "formula" in data:
        return _formula(data["formula"], data["latex"])
    kind = {"verdict": Verdict, "picture": Picture}.get(data["role"], dict)
    keys = map(_key, from_relc(data["keys"], method, time_unit))
    return kind(zip(keys, from_relc(data["values"], method, time_unit)))


def _key(value: Any) -> Any:
    if isinstance(value, (list, dict)):
        return tuple(_key(list(item) if type(item) is tuple else item)
                     for item in (value.items() if isinstance(value, dict) else value))
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _formula(source: str, latex: str) -> Any:
    if optional_module("sympy"):
        from .formulas import to_sympy
        expression = to_sympy(source)
        if expression is not None:
            return expression
    formula = Formula(source)
    formula.latex = latex
    return formula


def table_from_relc(data: Any, method: str, time_unit: str) -> Any:
    """A frame or, without pandas, a dict for each row."""
    columns, rows = data[0], from_relc(data[1], method, time_unit)
    pandas = optional_module("pandas")
    if not pandas:
        return [dict(zip(columns, row)) for row in rows]
    frame = pandas.DataFrame([[float(x) if type(x) is Number else x for x in row] for row in rows], columns=columns)
    numeric = {name: cells for name, cells in zip(columns, zip(*rows)) if any(type(x) is Number for x in cells)}
    frame.attrs = {
        "method": method,
        "units": {name: next(x.unit for x in cells if type(x) is Number) for name, cells in numeric.items()},
        "errors": {name: [x.error if type(x) is Number else None for x in cells] for name, cells in numeric.items()},
    }
    return frame


def to_relc(value: Any, time_unit: str) -> Any:
    if type(value) is float or value is None or isinstance(value, bool):
        return value
    if isinstance(value, Number) and hasattr(value, "error"):
        if value._time_power and value._time_unit != time_unit:
            raise ValueError(f"{value.text} comes from a model whose time unit is not {time_unit}")
        return float(value), value.error, value._time_power, value.simulated
    if isinstance(value, str):
        return {"name": str(value)} if isinstance(value, Name) else str(value)
    # NumPy takes a span of time for a whole number, in a unit of its own.
    if getattr(getattr(value, "dtype", None), "kind", "") in ("m", "M"):
        raise TypeError(f"a param cannot be a date or a span of time; give it as a number of {time_unit}")
    if isinstance(value, numbers.Real):
        return float(value)
    if isinstance(value, Mapping):
        return {"keys": to_relc(list(value), time_unit), "values": to_relc(list(value.values()), time_unit)}
    pandas = sys.modules.get("pandas")
    if pandas and isinstance(value, pandas.DataFrame):
        frame = value.reset_index() if any(value.index.names) else value
        return to_relc(frame.astype(object).where(frame.notna(), None).to_dict("records"), time_unit)
    if hasattr(value, "tolist"):
        return to_relc(value.tolist(), time_unit)
    if isinstance(value, Iterable) and not isinstance(value, (bytes, set, frozenset)):
        return [to_relc(item, time_unit) for item in value]
    if hasattr(value, "__float__") and not isinstance(value, complex):
        return float(value)
    raise TypeError(f"a param cannot be of the type {type(value).__name__}")
