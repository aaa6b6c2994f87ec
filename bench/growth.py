"""Time and memory at one size and at ten times it, and on one core and on all."""

import os
import re
from typing import Callable

from settings import Settings
from timing import Timing, print_header, print_row


def source_lines(settings: Settings, n: int) -> Timing:
    lines = ["let x0 = 1"] + [f"let x{i} = x{i - 1} + {i}" for i in range(1, n)] + [f"show x{n - 1}"]
    return settings.relc(settings.write("lines.rel", "\n".join(lines)))


def gate_chain(settings: Settings, n: int) -> Timing:
    text = '<opsa-mef><define-fault-tree name="t">\n'
    for i in range(n):
        kind, below = "or" if i % 2 else "and", f'gate name="g{i + 1}"' if i + 1 < n else f'basic-event name="e{n}"'
        text += f'<define-gate name="g{i}"><{kind}><basic-event name="e{i}"/><{below}/></{kind}></define-gate>\n'
    for i in range(n + 1):
        text += f'<define-basic-event name="e{i}"><float value="0.5"/></define-basic-event>\n'
    return settings.relc(settings.write("gates.xml", text + "</define-fault-tree></opsa-mef>"))


def table_rows(settings: Settings, n: int) -> Timing:
    text = f"table rows for i in 1..{n} {{ life = mttf(Repairable(1 / i, 1)) }}"
    return settings.relc(settings.write("rows.rel", text))


WORKS: list[tuple[str, int, Callable[[Settings, int], Timing]]] = [
    ("independent parts", 2000, lambda settings, n: settings.ask(f"unavailability(Plant({n}, 3), 1e-5)")),
    ("identical parts with crews", 2000, lambda settings, n: settings.ask(f"unavailability(Farm({n}))")),
    ("states", 240_000, lambda settings, n: settings.ask(f"state_count(Cluster({round((n / 36) ** 0.5)}))")),
    ("gates in a chain", 10_000, gate_chain),
    ("lines of source", 10_000, source_lines),
    ("table rows", 10_000, table_rows),
]


def run_sizes(settings: Settings) -> None:
    print_header("what grows", "size", "at that size", "at ten times it")
    for name, size, work in WORKS:
        if re.search(settings.only, name):
            timings = [work(settings, n) for n in (size, 10 * size)]
            print_row(name, size, *(one if one.status == 0 else f"failed: {one}" for one in timings))


def run_cores(settings: Settings) -> None:
    events = 40_000_000
    cores = len(os.sched_getaffinity(0))
    print_header("simulation of", "events a second on 1 thread", f"on {cores}", "speed-up")
    for model in ("Pair", "Trio"):
        question = f'mean_availability({model}, 1e4, method = "simulation", tolerance = 1e-12)'
        alone, shared = (settings.ask(question, "--max-events", events, "--threads", n) for n in (1, cores))
        print_row(f"`{model}`", f"{events / alone.seconds:.2g}", f"{events / shared.seconds:.2g}",
                  f"{alone.seconds / shared.seconds:.2f}")


def run_bandwidth(settings: Settings) -> None:
    print()
    print(settings.stopwatch.median([str(settings.build / "bench" / "bandwidth")]).output, end="")
