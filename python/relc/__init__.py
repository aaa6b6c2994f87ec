"""Reliability models in the language .rel.

>>> import relc
>>> model = relc.loads("param λ = 0.001; let Pump = Repairable(λ, 0.1)")
>>> round(model.eval("mttf(Pump)", λ=0.002))
500
"""
from typing import Any

from . import _native
from .errors import Diagnostic, Error, ExpectationError, LimitError, ModelError, ModelWarning
from .model import Model, load, loads
from .results import Results
from .values import Formula, Name, Number, Picture, Verdict

__all__ = ["Diagnostic", "Error", "ExpectationError", "Formula", "LimitError", "Model", "ModelError", "ModelWarning",
           "Name", "Number", "Picture", "Results", "Verdict", "load", "loads"]
__version__ = _native.version()


def load_ipython_extension(shell: Any) -> None:
    """`%load_ext relc` calls this."""
    from .notebook import Notebook
    Notebook(shell).register()
