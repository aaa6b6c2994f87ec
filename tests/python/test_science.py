"""The package beside NumPy, pandas, SciPy and SymPy."""
import doctest
import re
import unittest
from pathlib import Path

import numpy
import pandas
import sympy
from scipy.optimize import brentq

import relc


class ScienceTest(unittest.TestCase):
    def test_a_table_is_a_frame(self) -> None:
        frame = relc.loads('table t for n in [1, 2] { life = mttf(Exponential(n)); name = "x" }').run()["t"]
        pandas.testing.assert_frame_equal(frame, pandas.DataFrame({"n": [1.0, 2.0], "life": [1, 0.5], "name": "x"}))
        self.assertEqual(frame.attrs["units"], {"n": "", "life": "h"})
        self.assertLess(max(frame.attrs["errors"]["life"]), 1e-12)

    def test_arrays_and_frames_are_params(self) -> None:
        model = relc.loads("param x = 0")
        self.assertEqual(model.eval("x", x=numpy.arange(4).reshape(2, 2)), [[0, 1], [2, 3]])
        self.assertEqual(model.eval("x", x=[numpy.float32(0.5), numpy.int8(2), numpy.bool_(1)]), [0.5, 2, True])
        self.assertEqual(model.eval("sum(x)", x=pandas.Series([1, 2], index=[7, 8])), 3)
        frame = pandas.DataFrame({"unit": ["a", "b"], "MW": [10, None]})
        self.assertEqual(model.eval("[[row.unit, row.MW] for row in x]", x=frame), [["a", 10], ["b", None]])
        self.assertEqual(model.eval("x[1].unit", x=frame.set_index("unit")), "b")
        spans = numpy.array([1], "m8[ns]")
        for span in spans, spans[0], pandas.DataFrame({"t": spans}):
            self.assertRaises(TypeError, model.eval, "x", x=span)

    def test_formulas_are_sympys(self) -> None:
        model = relc.loads("param lambda = 0.3; param S = 2; param t = 1.5; param rates = [1, 2]")
        rate, repair = sympy.Symbol("lambda"), sympy.Symbol("S")
        available = model.eval("formula(availability(Repairable(lambda, S)), lambda, S)")
        self.assertEqual(available, repair / (rate + repair))
        for expression in ("availability(Repairable(lambda, S), t)", "reliability(Life(weibull(S, lambda + 1)), t)",
                           "mttf(Life(weibull(S, lambda)))", "-t^2 / S / lambda - log(t) * sqrt(S) + 1e-3 * 2^-t"):
            formula = model.eval(f"formula({expression}, lambda, S, t)")
            value = formula.subs({rate: 0.3, repair: 2, sympy.Symbol("t"): 1.5})
            self.assertAlmostEqual(float(value) / model.eval(expression), 1, 12)
        self.assertEqual(len(model.eval("formula(rates[0] / rates[1], rates)").free_symbols), 2)

    def test_scipy_can_drive_it(self) -> None:
        model = relc.loads("param μ = 1; let Pump = Repairable(0.001, μ)")
        self.assertAlmostEqual(brentq(lambda μ: model.eval("availability(Pump)", μ=μ) - 0.99, 1e-3, 1), 0.099, 10)

    def test_the_manual(self) -> None:
        text = "\n".join(re.findall(r"(?s)```pycon\n(.*?)```", Path("python.md").read_text(encoding="utf-8")))
        manual = doctest.DocTestParser().get_doctest(text, {}, "python.md", None, 0)
        for outcome in doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(manual), doctest.testmod(relc):
            self.assertEqual((outcome.failed, outcome.attempted > 0), (0, True))
