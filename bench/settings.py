"""What every part of the benchmark is given."""

from dataclasses import dataclass
from pathlib import Path
from typing import Optional

from timing import Stopwatch, Timing

HERE = Path(__file__).resolve().parent
NUMBER = r"([-+0-9.eE]+)"
VALUE = r'"value": ?' + NUMBER


@dataclass
class Settings:
    build: Path
    scratch: Path
    stopwatch: Stopwatch
    prism: Optional[str]
    trees: Optional[Path]
    teddy: Optional[str]
    families: Optional[Path]
    large_loca: Optional[Path]
    is_small: bool
    only: str  # a pattern for the rows' names

    def relc(self, *arguments: object) -> Timing:
        words = [str(self.build / "relc"), "--format", "json", *map(str, arguments)]
        return self.stopwatch.median(words)

    def ask(self, expression: str, *more: object) -> Timing:
        model = "cluster.rel" if "Cluster" in expression else "others.rel"
        return self.relc(HERE / "models" / model, "-e", expression, *more)

    def write(self, name: str, text: str) -> Path:
        path = self.scratch / name
        path.write_text(text)
        return path
