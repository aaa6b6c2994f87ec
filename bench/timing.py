"""Times whole processes."""

import os
import re
import signal
import statistics
import subprocess
import tempfile
import threading
import time
from dataclasses import dataclass
from typing import Optional, Sequence


@dataclass
class Timing:
    seconds: float
    megabytes: float
    output: str
    status: Optional[int]  # None if the time ran out
    is_extrapolated: bool = False

    def number(self, pattern: str) -> Optional[float]:
        """The last number that the pattern's group finds in the output."""
        found = re.findall(pattern, self.output)
        return float(found[-1]) if found else None

    def __str__(self) -> str:
        if self.status is None:
            return f"over {self.seconds:.0f} s"
        seconds = f"{self.seconds:.3g}" if self.seconds < 100 else f"{self.seconds:.0f}"
        return f"{seconds} s{' (extrapolated)' if self.is_extrapolated else ''}, {self.megabytes:.0f} MB"


def time_once(command: Sequence[str], timeout: float) -> Timing:
    # A child's peak memory starts at its parent's, so a small program stands between.
    with tempfile.TemporaryFile() as output, tempfile.NamedTemporaryFile("r") as peak:
        began = time.perf_counter()
        process = subprocess.Popen(
            ["/usr/bin/time", "-q", "-f", "%M", "-o", peak.name, *command],
            stdin=subprocess.DEVNULL, stdout=output, stderr=output, start_new_session=True)
        timer = threading.Timer(timeout, os.killpg, [process.pid, signal.SIGKILL])
        timer.start()
        try:
            status = process.wait()
        finally:
            timer.cancel()
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)
        seconds = time.perf_counter() - began
        output.seek(0)
        return Timing(seconds, float(peak.read() or 0) / 1024, output.read().decode(errors="replace"),
                      None if status == -signal.SIGKILL else status)


@dataclass
class Stopwatch:
    runs: int
    timeout: float
    patience: float  # a command is not repeated once it has taken this long in all

    def median(self, command: Sequence[str]) -> Timing:
        timings = [time_once(command, self.timeout)]
        while len(timings) < self.runs and sum(one.seconds for one in timings) < self.patience:
            timings.append(time_once(command, self.timeout))
        return Timing(statistics.median(one.seconds for one in timings),
                      max(one.megabytes for one in timings), timings[0].output, timings[0].status)


def print_header(*titles: str) -> None:
    print()
    print_row(*titles)
    print_row(*["---"] * len(titles))


def print_row(*cells: object) -> None:
    print("| " + " | ".join(str(cell) for cell in cells) + " |", flush=True)


def ratio_text(peer: Timing, own: Timing) -> str:
    ratio = peer.seconds / own.seconds
    return ("over " if peer.status is None else "") + (f"{ratio:.0f}" if ratio >= 10 else f"{ratio:.1f}")


def gap_text(own: Optional[float], peer: Optional[float]) -> str:
    if own is None or peer is None:
        return "no answer to compare"
    return f"{abs(peer - own) / abs(own):.0e}"
