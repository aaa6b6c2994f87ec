"""Times relc beside its peers, and prints the results as Markdown tables."""

import argparse
import tempfile
from pathlib import Path

import chains
import derivatives
import growth
import structures
import varied
from settings import Settings
from timing import Stopwatch

PARTS = {
    "small": structures.run_small,
    "varied": varied.run,
    "chains": chains.run,
    "derivatives": derivatives.run,
    "trees": structures.run_trees,
    "sizes": growth.run_sizes,
    "cores": growth.run_cores,
    "bandwidth": growth.run_bandwidth,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="./dev bench", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS) + " (default: all)")
    parser.add_argument("--build", type=Path, required=True, help=argparse.SUPPRESS)
    parser.add_argument("--prism", help="PRISM's launcher; without it the peer is SciPy")
    parser.add_argument("--trees", type=Path, help="a folder of Open-PSA files")
    parser.add_argument("--teddy", help="a program that prints the chance that the vote fails")
    parser.add_argument("--families", type=Path, help="a folder with cluster.prism, embedded.prism, kanban.prism, "
                        "majority.prism and tandem.prism of the Quantitative Verification Benchmark Set")
    parser.add_argument("--large-loca", type=Path, metavar="FILE",
                        help="the Open-PSA file of a large loss of coolant in the generic pressurized water reactor")
    parser.add_argument("--small", action="store_true", help="try `varied` at small sizes")
    parser.add_argument("--only", default="", metavar="PATTERN", help="the rows whose names match")
    parser.add_argument("--runs", type=int, default=5, help="the runs behind a median (default 5)")
    parser.add_argument("--patience", type=float, default=10, metavar="SECONDS",
                        help="no more runs of a command that has taken this long (default 10)")
    parser.add_argument("--timeout", type=float, default=120, metavar="SECONDS", help="for one run (default 120)")
    given = parser.parse_args()
    for name in set(given.parts) - set(PARTS):
        parser.error(f"there is no part `{name}`")
    with tempfile.TemporaryDirectory() as scratch:
        settings = Settings(given.build, Path(scratch), Stopwatch(given.runs, given.timeout, given.patience),
                            given.prism, given.trees, given.teddy, given.families, given.large_loca, given.small,
                            given.only)
        for name in given.parts or PARTS:
            PARTS[name](settings)


if __name__ == "__main__":
    main()
