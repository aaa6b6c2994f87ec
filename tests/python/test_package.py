"""What the wheel installs."""
import ctypes
import importlib.metadata
import importlib.util
import re
import subprocess
import sys
import unittest
from pathlib import Path

import relc

PACKAGE = Path(relc.__file__).parent


class PackageTest(unittest.TestCase):
    def test_the_environment_is_fresh(self) -> None:
        self.assertTrue(PACKAGE.is_relative_to(sys.prefix))
        self.assertIsNone(importlib.util.find_spec("pandas"))
        self.assertTrue((PACKAGE / "py.typed").exists())

    def test_the_command(self) -> None:
        self.assertEqual(importlib.metadata.version("relc"), relc.__version__)
        command = Path(sys.prefix, "bin/relc")
        self.assertEqual(subprocess.check_output([command, "--version"], text=True), f"relc {relc.__version__}\n")
        self.assertEqual(subprocess.run([command, "-"], input=b"expect false", capture_output=True).returncode, 1)

    def test_it_holds_its_own_product_of_binary_polynomials(self) -> None:
        self.assertFalse(list(PACKAGE.parent.glob("relc-*/licenses/libgf2x*")))
        words, one = (ctypes.c_ulong * 2)(2**63 + 3, 0), ctypes.c_ulong(1)
        ctypes.CDLL(str(PACKAGE / "lib/libgf2x.so.3")).gf2x_mul(words, words, one, words, one)
        self.assertEqual(list(words), [5, 2**62])  # (x^63 + x + 1)^2 = x^126 + x^2 + 1

    def test_it_holds_its_libraries(self) -> None:
        """Also those that are loaded on demand, for formulas and for a sheet's mathematics."""
        script = "import relc; relc.loads('param a = 1').eval('formula(1 / (a + a^2), a)')"
        sheet = [str(PACKAGE / "bin/relc"), "examples/exercises/2-time-to-failure.md", "--format", "html"]
        for command, wanted in ([sys.executable, "-c", script], "arb"), (sheet, "duktape"):
            log = subprocess.run(command, env={"LD_DEBUG": "libs"}, capture_output=True, text=True, check=True).stderr
            loaded = [Path(path).resolve() for path in re.findall(r"calling init: (\S+)", log)]
            self.assertTrue(any(wanted in path.name for path in loaded))
            for path in loaded:
                if re.search("antlr|arb|duktape|flint|fmt|gf2x|gmp|mpfr|nlopt|ntl|utf8proc", path.name):
                    self.assertEqual(path.parent, PACKAGE.resolve() / "lib")
