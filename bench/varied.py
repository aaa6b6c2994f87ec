"""Models from other fields and other people, beside PRISM or beside a plain loop."""

import re
import statistics
from dataclasses import dataclass
from pathlib import Path
from typing import Callable, Iterator, Optional

import prism_models
from settings import HERE, NUMBER, VALUE, Settings
from timing import Timing, gap_text, print_header, print_row, ratio_text

MODELS = HERE / "models"
RESULT = "Result: " + NUMBER


@dataclass
class Race:
    name: str
    own: list[object]  # relc's arguments
    peer: list[object]  # PRISM's
    is_imported: bool = False


def written_races(settings: Settings) -> Iterator[Race]:
    stations, few_stations, cards, parts = (8, 6, 2, 10) if settings.is_small else (17, 14, 5, 20)

    def polling(n: int, time: str, query: str) -> tuple[list[object], list[object]]:
        return ([MODELS / "polling.rel", "--set", f"N={n}", "-e", f"probability(Polling, waits{time})"],
                [settings.write(f"polling{n}.prism", prism_models.polling(n)), "-pf", query, "-gs"])

    yield Race(f"polling, {stations} stations, long run", *polling(stations, "", 'S=? [ "waits" ]'))
    yield Race(f"kanban, {cards} cards, long run",
               [MODELS / "kanban.rel", "--set", f"t={cards}", "-e", 'frequency(Kanban, "enter")'],
               [settings.write("kanban.prism", prism_models.kanban(cards)), "-pf", "R=? [ S ]", "-gs"])
    yield Race(f"polling, {few_stations} stations, at t = 10", *polling(few_stations, ", 10", "R=? [ I=10 ]"))
    plant = f"Plant({parts}, 3, crew = true)"
    yield Race(f"`{plant}`, long run", [MODELS / "others.rel", "-e", f"availability({plant})"],
               [settings.write("plant.prism", prism_models.plant(parts, 3, True)), "-pf", 'S=? [ !"down" ]', "-gs"])


# The family, its constant with a small and a large value, the property, and PRISM's quickest method for it.
IMPORTS = [
    ("cluster", "N", 4, 256, 'S=? [ "premium" ]', "-gs"),
    ("cluster", "N", 4, 256, 'P=? [ F<=2000 !"minimum" ]', ""),
    ("embedded", "MAX_COUNT", 2, 8, 'R{"up"}=? [ C<=43200 ]', ""),
    ("kanban", "t", 2, 5, 'R{"throughput"}=? [ S ]', "-bgs"),
    ("majority", "T", 10, 2100, "P=? [ F<=T EE > 40 & CC < 20 ]", ""),
    ("polling", "N", 8, 17, 'S=? [ "waits" ]', "-gs"),
    ("polling", "N", 8, 17, 'R{"waiting"}=? [ C<=16 ]', ""),
    ("tandem", "c", 15, 1023, 'R{"customers"}=? [ S ]', "-bgs"),
    ("tandem", "c", 15, 1023, 'R{"customers"}=? [ I=0.2 ]', ""),
    ("tandem", "c", 15, 255, "P=? [ F<=1000 sc=c & sm=c & ph=2 ]", ""),
]


def imported_races(settings: Settings, families: Path) -> Iterator[Race]:
    for family, constant, small, large, query, method in IMPORTS:
        size = small if settings.is_small else large
        model, given = families / f"{family}.prism", [f"{constant}={size}"]
        if family == "polling":  # each size is a file of its own
            model, given = settings.write(f"polling{size}.prism", prism_models.polling(size)), []
        if family == "majority":  # its constant is the property's
            query, given = query.replace("<=T", f"<={size}"), []
        yield Race(f"{family}, {constant} = {size}, `{query}`",
                   [model, "--property", query, *(word for one in given for word in ("--set", one))],
                   [model, "-pf", query, *(word for one in given for word in ("-const", one)), *method.split()], True)


@dataclass
class Outcome:
    race: Race
    own: Timing
    peer: Timing

    @property
    def ratio(self) -> float:
        return self.peer.seconds / self.own.seconds


def print_summary(title: str, outcomes: list[Outcome]) -> None:
    if not outcomes:
        return
    mean = statistics.geometric_mean(one.ratio for one in outcomes)
    over = "over " if any(one.peer.status is None for one in outcomes) else ""
    worst = min(outcomes, key=lambda one: one.ratio)
    print(f"\n{title}: {over}{mean:.1f} times faster in the geometric mean of {len(outcomes)}. "
          f"The worst is {ratio_text(worst.peer, worst.own)}: {worst.race.name}.")


def run_races(settings: Settings) -> None:
    races = [*written_races(settings), *(imported_races(settings, settings.families) if settings.families else [])]
    outcomes, failed = [], []
    print_header("question", "relc", "PRISM", "times faster", "answers differ by")
    for race in (race for race in races if re.search(settings.only, race.name)):
        own = settings.relc(*race.own)
        if settings.prism is None:
            print_row(race.name, own if own.status == 0 else f"failed: {own}", "not given", "", "")
            continue
        peer = settings.stopwatch.median(
            [settings.prism, *map(str, race.peer), "-sparse", "-epsilon", "1e-8", "-maxiters", "100000000"])
        if own.status != 0 or (peer.status is not None and peer.number(RESULT) is None):
            failed.append(race.name)
            print_row(race.name, own, peer, "relc failed" if own.status != 0 else "PRISM failed", "")
            continue
        outcomes.append(Outcome(race, own, peer))
        print_row(race.name, own, peer, ratio_text(peer, own), gap_text(own.number(VALUE), peer.number(RESULT)))
    print_summary("The imported files", [one for one in outcomes if one.race.is_imported])
    print_summary("All rows", outcomes)
    if failed:
        print("\nThe means leave out what failed: " + "; ".join(failed) + ".")


def common_cause_tree(members: int) -> str:
    events = "".join(f'<basic-event name="p{i}"/>' for i in range(members))
    shares = [0.95] + [0.05 / (members - 1)] * (members - 1)
    factors = "".join(f'<factor level="{k}"><float value="{share}"/></factor>' for k, share in enumerate(shares, 1))
    return (f'<opsa-mef><define-fault-tree name="T"><define-gate name="top"><atleast min="{members // 2 + 1}">{events}'
            f'</atleast></define-gate></define-fault-tree><define-CCF-group name="G" model="alpha-factor"><members>'
            f'{events}</members><distribution><float value="0.002"/></distribution><factors>{factors}</factors>'
            "</define-CCF-group></opsa-mef>")


Work = Callable[[Settings], Optional[tuple[Timing, str]]]  # with a remark


def water_plant(settings: Settings) -> tuple[Timing, str]:
    tolerance = 2e-3 if settings.is_small else 1e-4
    own = settings.relc(MODELS / "water_plant.rel", "--threads", 1, "-e",
                        f"total_utility(Plant, 20 yr, tolerance = {tolerance}) / (100 * 20 yr)")
    runs = int(own.number('"runs": ?' + NUMBER) or 1)
    loop = settings.stopwatch.median([str(settings.build / "bench" / "water_plant"), str(runs)])
    return own, (f"{runs} runs. A plain C++ loop takes {loop}, so relc takes {own.seconds / loop.seconds:.1f} times "
                 f"as long. The answers differ by {gap_text(own.number(VALUE), loop.number(RESULT))}.")


def common_cause(settings: Settings) -> tuple[Timing, str]:
    settings.write("group.xml", common_cause_tree(6 if settings.is_small else 12))
    return settings.relc(settings.write("group.rel", 'import "group.xml" as Group\nshow unavailability(Group)')), ""


def small_calendar(settings: Settings) -> tuple[Timing, str]:
    few, many = (settings.relc(MODELS / "small_calendar.rel", "--set", f"N={n}") for n in (30, 100))
    return few, f"with 100 steps: {many}"


def certain_events(settings: Settings) -> Optional[tuple[Timing, str]]:
    if settings.large_loca is None:
        return None
    text = f'import "{settings.large_loca.resolve()}" as Plant\nshow criticality(Plant["FT42.G186"])["BE112"]'
    return settings.relc(settings.write("certain.rel", text)), ""


WORKS: list[tuple[str, Work]] = [
    ("a water plant, simulated on one thread", water_plant),
    ("generation: 8736 questions on one model", lambda settings: (settings.relc(MODELS / "generation.rel"), "")),
    ("a common-cause group of twelve", common_cause),
    ("a calendar of 30 steps", small_calendar),
    ("a tested safety loop", lambda settings: (settings.relc(MODELS / "tested_loop.rel"), "")),
    ("importances in a tree with certain events", certain_events),
]


def run(settings: Settings) -> None:
    run_races(settings)
    print_header("work", "relc", "beside it")
    for name, work in WORKS:
        if re.search(settings.only, name) and (done := work(settings)):
            own, remark = done
            print_row(name, own if own.status == 0 else f"failed: {own}", remark)
