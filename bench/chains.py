"""Markov chains, beside PRISM or else SciPy."""

import re
import sys
from dataclasses import dataclass
from typing import Optional

import prism_models
from settings import HERE, NUMBER, VALUE, Settings
from timing import Timing, gap_text, print_header, print_row, ratio_text


@dataclass
class Case:
    expression: str
    question: str  # "availability", "mttf", or the time of an unreliability
    model: str  # as scipy_peer.py takes it
    shorter: Optional[str] = None  # a time from which PRISM's is extrapolated


CASES = [
    Case("availability(Cluster(256), level = 256)", "availability", "cluster 256 256"),
    Case("unreliability(Cluster(64), 2000, level = 48)", "2000", "cluster 64 48"),
    Case("unreliability(Cluster(256), 2000, level = 192)", "2000", "cluster 256 192", "20"),
    Case("mttf(Cluster(16), level = 12)", "mttf", "cluster 16 12"),
    Case("availability(Cluster(512), level = 512)", "availability", "cluster 512 512"),
    Case("availability(Plant(20, 3))", "availability", "plant 20 3 0"),
    Case("unreliability(Plant(20, 3), 1000)", "1000", "plant 20 3 0"),
    Case("mttf(Plant(20, 3))", "mttf", "plant 20 3 0"),
]


def time_prism(settings: Settings, prism: str, model: str, question: str) -> Timing:
    query = {"availability": 'S=? [ !"down" ]', "mttf": 'R{"time"}=? [ F "down" ]'}
    return settings.stopwatch.median([
        prism, str(settings.write("model.prism", model)),
        "-pf", query.get(question, f'P=? [ F<={question} "down" ]'),
        "-sparse", "-gs", "-epsilon", "1e-8", "-maxiters", "100000000"])


def extrapolated(short: Timing, time: float) -> Timing:
    """Uniformization takes at least its rate times the time in steps, each as long as in the short run."""
    rate = short.number(r"q\.t = " + NUMBER)
    steps = short.number(r"Iterative method: (\d+) iterations")
    each = short.number(r"Iterative method: .*average " + NUMBER)
    if rate is None or steps is None or each is None:
        if short.status is None:
            return short
        raise RuntimeError("PRISM's short run gave no step count:\n" + short.output[-2000:])
    return Timing(short.seconds + (rate * time - steps) * each, short.megabytes, "", short.status, True)


def time_peer(settings: Settings, case: Case) -> Timing:
    kind, *words = case.model.split()
    if settings.prism is None:
        return settings.stopwatch.median([sys.executable, str(HERE / "scipy_peer.py"), case.question, kind, *words])
    n, second, *crew = map(int, words)
    model = prism_models.cluster(n, second) if kind == "cluster" else prism_models.plant(n, second, crew == [1])
    peer = time_prism(settings, settings.prism, model, case.shorter or case.question)
    return extrapolated(peer, float(case.question)) if case.shorter else peer


def run(settings: Settings) -> None:
    print_header("question", "relc", "PRISM" if settings.prism else "SciPy", "times faster", "answers differ by")
    for case in CASES:
        if not re.search(settings.only, case.expression):
            continue
        own = settings.ask(case.expression)
        peer = time_peer(settings, case)
        print_row(f"`{case.expression}`", own, peer, ratio_text(peer, own),
                  gap_text(own.number(VALUE), peer.number("Result: " + NUMBER)))
