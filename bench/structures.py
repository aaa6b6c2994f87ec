"""Fault trees beside SCRAM, and a large vote beside TeDDy."""

import re
from pathlib import Path

import prism_models
from chains import time_prism
from settings import NUMBER, VALUE, Settings
from timing import Timing, gap_text, print_header, print_row, ratio_text

SCRAM_VALUE = r'<sum-of-products [^>]*probability="' + NUMBER
LEAST_TREE = """<opsa-mef><define-fault-tree name="t"><define-gate name="top">
<and><basic-event name="a"/><basic-event name="b"/></and></define-gate>
<define-basic-event name="a"><float value="0.009900990099009901"/></define-basic-event>
<define-basic-event name="b"><float value="0.009900990099009901"/></define-basic-event>
</define-fault-tree></opsa-mef>"""


def time_scram(settings: Settings, tree: Path) -> Timing:
    return settings.stopwatch.median(["scram", "--bdd", "--probability", "true", "-l", "1", str(tree)])


def run_small(settings: Settings) -> None:
    print_header("question", "relc", "peer", "times faster", "answers differ by")
    own = settings.ask("unavailability(Pair)")
    scram = time_scram(settings, settings.write("least.xml", LEAST_TREE))
    print_row("a 4-state model", own, f"SCRAM: {scram}", ratio_text(scram, own),
              gap_text(own.number(VALUE), scram.number(SCRAM_VALUE)))
    if settings.prism:
        own = settings.ask("availability(Pair)")
        prism = time_prism(settings, settings.prism, prism_models.pair(), "availability")
        print_row("the same", own, f"PRISM: {prism}", ratio_text(prism, own),
                  gap_text(own.number(VALUE), prism.number("Result: " + NUMBER)))
    own = settings.ask("birnbaum(Voting, level = 2)", "-e", "unreliability(Voting, level = 2)")
    vote = "600 of 1000 four-state parts, with all Birnbaum importances"
    if settings.teddy is None:
        return print_row(vote, own, "not given", "", "")
    teddy = settings.stopwatch.median([settings.teddy])
    print_row(vote, own, f"TeDDy, the probability alone: {teddy}", ratio_text(teddy, own),
              gap_text(own.number(VALUE), teddy.number(r"([0-9]\.[-+0-9e]+)")))


def run_trees(settings: Settings) -> None:
    if settings.trees is None:
        return
    print_header("tree", "relc", "SCRAM", "times faster", "answers differ by")
    own_total, peer_total = Timing(0, 0, "", 0), Timing(0, 0, "", 0)
    for tree in sorted(settings.trees.glob("*.xml")):
        if not re.search(settings.only, tree.stem):
            continue
        own, peer = settings.relc(tree), time_scram(settings, tree)
        gap = gap_text(own.number(VALUE), peer.number(SCRAM_VALUE))
        if own.status == 3:
            error = own.number('"error": ?' + NUMBER)
            gap = f"relc gives {own.number(VALUE)} with a relative error of {error}"
        print_row(tree.stem, own, peer, ratio_text(peer, own), gap)
        for total, one in ((own_total, own), (peer_total, peer)) if peer.status == own.status == 0 else ():
            total.seconds += one.seconds
            total.megabytes = max(total.megabytes, one.megabytes)
    if own_total.seconds > 0:
        print_row("all that both solve", own_total, peer_total, ratio_text(peer_total, own_total), "")
