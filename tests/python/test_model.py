"""The package where nothing else is installed."""
import json
import math
import multiprocessing
import os
import pickle
import signal
import subprocess
import sys
import threading
import unittest
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import relc

STATION = """
param λ = 0.001
param μ = 0.1
system Station { pump[1..3] : Repairable(λ, μ); structure k_of_n(2, pump); crews 1 for pump }
show "life" = mttf(Station)
show "life" = 1
table staff for n in 1..2 { twice = 2 * n }
"""
ENDLESS = "sum([sum([sum([1 for k in 1..1e4]) for j in 1..1e4]) for i in 1..1e4])"


def life(model: relc.Model, rate: float) -> float:
    return float(model.eval("mttf(Station)", λ=rate))


class ModelTest(unittest.TestCase):
    model = relc.loads(STATION)

    def assert_life(self, value: float, rate: float) -> None:
        self.assertTrue(math.isclose(value, (5 * rate + 0.1) / (6 * rate**2), rel_tol=1e-12), value)

    def test_a_number_is_a_float_with_its_error(self) -> None:
        for rate in 0.002, 1e-7, 3:
            value = self.model.eval("mttf(Station)", λ=rate)
            self.assertIsInstance(value, float)
            self.assert_life(value, rate)
            self.assertTrue(0 < value.error < 1e-9 * value)
            self.assertIn("elimination", value.method)
        value = pickle.loads(pickle.dumps(self.model.eval("mttf(Station)")))
        self.assertEqual((value.text, value.unit, value.simulated), ("17500 h", "h", False))

    def test_a_simulated_number_says_so(self) -> None:
        value = self.model.eval('mttf(Station, method = "simulation")', λ=0.1)
        self.assertTrue(value.simulated and "±" in value.text and abs(value - 10) < 3 * value.error < 1)

    def test_values_keep_their_shapes(self) -> None:
        self.assertEqual(self.model.eval('[1, "a", true, none, inf, ["k": [2]], up]'),
                         [1, "a", True, None, math.inf, {"k": [2]}, "up"])
        self.assertAlmostEqual(self.model.eval("state_probabilities(Repairable(1, 3))")["down"], 0.25, 14)
        self.assertEqual(self.model.eval("[[1, 2]: 3]"), {(1, 2): 3})
        self.assertFalse(self.model.eval("st_leq(exponential(1), exponential(2))"))
        self.assertTrue(self.model.eval("st_leq(exponential(2), exponential(1))"))
        self.assertEqual(self.model.eval("formula(mttf(Repairable(λ, μ)), λ)"), "1 / λ")
        self.assertEqual(relc.loads(STATION, exact=True).eval("mttf(Station)", λ=0.3).fraction, Fraction(80, 27))

    def test_params_of_every_shape(self) -> None:
        model = relc.loads("param x = 0; param expression = 0")
        values: list[object] = [2, -0.5, True, None, "泵", [], [1, [2, 3]], {"a": 1, 2: [3]}, math.inf, -math.inf]
        for value in values:
            self.assertEqual(model.eval("x", x=value), value)
        self.assertEqual(model.eval("sum(x) + expression", x=range(4), expression=Fraction(1, 2)), 6.5)
        self.assertIs(model.eval("x == down", x=model.eval("down")), True)
        self.assertEqual(model.eval("x", x=model.eval("3 h")).unit, "h")
        self.assertRaises(ValueError, model.eval, "x", x=relc.loads("unit d").eval("3 d"))
        self.assertRaises(ValueError, model.eval, "x", x=[math.nan])
        for wrong in object(), b"a", {1}, 1j:
            self.assertRaises(TypeError, model.eval, "x", x=wrong)

    def test_run(self) -> None:
        results = self.model.run(λ=0.002)
        self.assertEqual(list(results), ["life", "life (2)", "staff"])
        self.assert_life(results["life"], 0.002)
        self.assertEqual(results["staff"], [{"n": 1, "twice": 2}, {"n": 2, "twice": 4}])
        self.assertIn("life = 4583.33 h", str(results))
        self.assertEqual(json.loads(results.json())["results"][0]["value"], results["life"])

    def test_files_and_options(self) -> None:
        self.assertAlmostEqual(relc.load("examples/generating_capacity.rel").eval("lole()"), 0.834976, 6)
        self.assertAlmostEqual(relc.load("examples/data/cooling.xml").run()["no-cooling"], 0.00298931, 8)
        self.assert_life(relc.loads(STATION, settings={"λ": "1 / 500 h"}).eval("mttf(Station)"), 0.002)
        self.assertRaises(FileNotFoundError, relc.load, "nothing.rel")
        self.assertRaises(relc.ModelError, relc.loads, "", flags=["--nothing"])
        self.assertRaises(relc.ModelError, relc.loads("", safe=True).eval, 'read_csv("examples/data/units.csv")')

    def test_errors_have_relcs_words(self) -> None:
        with self.assertRaisesRegex(relc.ModelError, r"(?s)<model>:2:6: error.*did you mean `mttf`") as caught:
            relc.loads("\nshow mtff(1)")
        self.assertEqual(pickle.loads(pickle.dumps(caught.exception)).diagnostics[0].line, 2)
        self.assertRaisesRegex(relc.ModelError, "no param `rate`", self.model.eval, "1", rate=2)
        self.assertRaisesRegex(relc.ModelError, "negative", self.model.eval, "mttf(Station)", λ=-1)
        self.assertRaises(relc.ModelError, self.model.eval, "")
        self.assertRaisesRegex(relc.LimitError, "time", relc.loads("", timeout=0.1).eval, ENDLESS)
        with self.assertRaisesRegex(relc.ExpectationError, "expected +3") as failed:
            relc.loads('show "a" = 5; expect 1 + 1 == 3').run()
        self.assertEqual(failed.exception.results, {"a": 5})

    def test_a_warning_comes_once(self) -> None:
        with self.assertWarnsRegex(relc.ModelWarning, "`b`") as caught:
            model = relc.loads("param t = 1; system S { a, b : Binary(0.5); structure a }")
        self.assertEqual(caught.filename, __file__)
        self.assertEqual(model.eval("reliability(S) * t", t=2), 1)

    def test_threads_and_processes(self) -> None:
        rates = [0.001 * k for k in range(1, 200)]
        with ThreadPoolExecutor(12) as threads:
            for value, rate in zip(threads.map(lambda rate: life(self.model, rate), rates), rates):
                self.assert_life(value, rate)
        with multiprocessing.get_context("fork").Pool(2) as pool:
            self.assert_life(pool.apply_async(life, (self.model, 0.5)).get(60), 0.5)

    def test_ctrl_c_stops_it(self) -> None:
        # The timer can fire only because the interpreter's lock is free.
        signal.signal(signal.SIGINT, signal.default_int_handler)
        threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT)).start()
        self.assertRaises(KeyboardInterrupt, self.model.eval, ENDLESS)
        self.assert_life(life(self.model, 0.002), 0.002)

    def test_python_may_exit_during_a_call(self) -> None:
        script = (f"import relc, threading, time; model = relc.loads('');"
                  f"threading.Thread(target=model.eval, args=[{ENDLESS!r}], daemon=True).start(); time.sleep(0.1)")
        self.assertEqual(subprocess.run([sys.executable, "-c", script], timeout=60).returncode, 0)
