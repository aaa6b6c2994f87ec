"""The sensitivities of a measure beside its value alone, on one thread."""

import re

from settings import HERE, Settings
from timing import print_header, print_row, ratio_text

MEASURES = ["unavailability(Shared)", "mttf(Shared)", "mean_up_time(Shared)", "unreliability(Shared, 10)",
            "unreliability(Shared, 100)", "unreliability(Shared, 1000)"]


def run(settings: Settings) -> None:
    print_header("measure", "its value", "its `sensitivities`", "times as long")
    for measure in MEASURES:
        if re.search(settings.only, measure):
            value, slopes = (settings.relc(HERE / "models" / "shared_crews.rel", "--threads", 1, "-e", expression)
                             for expression in (measure, f"sensitivities({measure})"))
            print_row(f"`{measure}`", value, slopes, ratio_text(slopes, value))
