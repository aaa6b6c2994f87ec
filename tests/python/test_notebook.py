"""Notebooks, in a real kernel."""
import unittest
from typing import Any

import nbformat
from nbclient import NotebookClient


def shown(cell: Any, kind: str = "text/plain") -> str:
    return "".join(output.get("data", {}).get(kind, "") + output.get("text", "")
                   + "\n".join(output.get("traceback", [])) for output in cell.outputs)


class NotebookTest(unittest.TestCase):
    def test_the_example(self) -> None:
        notebook = nbformat.read("examples/pump_station.ipynb", 4)
        NotebookClient(notebook, timeout=120).execute()
        cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
        page = "".join(shown(cell, "text/html") for cell in cells)
        for piece in "29444.4 h", "<table", "<math", "<title>Plot:", "<title>Block diagram of Station":
            self.assertIn(piece, page)
        self.assertNotIn("stderr", [output.get("name") for cell in cells for output in cell.outputs])

    def test_cells_share_and_replace_names(self) -> None:
        steps = [
            ("%load_ext relc", ""),
            ("%%rel\nparam λ = 0.5  # per hour\nlet Pump = Exponential(λ)\nlet ratio(x) =\n  (1 / x)", ""),
            ("%%rel\nshow mttf(Pump)", "mttf(Pump) = 2 h"),
            ("%%rel\nparam λ = 0.25", ""),
            ("%%rel\nshow mttf(Pump)", "mttf(Pump) = 4 h"),
            ("%%rel\nparam λ = 1\nshow mtff(Pump)", "In [6]:3:6: error"),
            ("x = %rel mttf(Pump)\nx + 1", "5.0"),
            ("%%rel λ=1 / x / 2\nshow mttf(Pump)", "= 8 h"),
            ("%%rel\nshow ratio(0)", "In [2]:5:"),
            ('%%rel\nshow "<b>" = 7\nexpect 1 == 2', "<b> = 7"),
            ("%%rel\nsystem Pump { a, b : Exponential(λ); structure parallel(a, b) }\nshow mttf(Pump)", "= 6 h"),
            ("model = %rel\nmodel.eval('mttf(Pump)', λ=0.5)", "3 h"),
            ("%%rel\nlet broken = (", "In [13]:2:"),
            ("%rel_reset", ""),
            ("%rel Pump", "`Pump`"),
            ('%%rel\nimport "examples/pump_station.rel"; order Wear { worn < new }; let π = 3', ""),
            ("%%rel\ncomponent C {\n  states Wear\n  new -> worn rate π * λ\n}", ""),
            ("%%rel\nshow mttf(C)", "666.667 h"),
        ]
        notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source) for source, _ in steps])
        NotebookClient(notebook, timeout=120, allow_errors=True).execute()
        for cell, (source, expected) in zip(notebook.cells, steps):
            with self.subTest(source):
                self.assertIn(expected, shown(cell))
                self.assertEqual(bool(expected), bool(shown(cell)))
                self.assertNotIn("Traceback", shown(cell))
        self.assertIn("&lt;b&gt;", shown(notebook.cells[9], "text/html"))
