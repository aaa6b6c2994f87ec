"""Checks that what worked with each release still does, and that the JSON keeps its format.

    check.py RELC             runs every folder beside this script
    check.py RELC --record    adds a folder for that program's version, from the examples of this checkout
"""
from __future__ import annotations

import json
import math
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
MODELS = (".rel", ".md", ".tex", ".xml", ".dft", ".prism")
# These tell how a result was found, which may improve. They must keep their types.
ABOUT_METHODS = ("method", "states", "error", "error_kind")


class Relc:
    def __init__(self, path: str) -> None:
        self.path = Path(path).resolve()

    def run(self, *words: str | Path, folder: Path = HERE) -> subprocess.CompletedProcess[str]:
        return subprocess.run([self.path, *words], cwd=folder, capture_output=True, text=True, timeout=300)

    def outcome(self, release: Path, model: str) -> dict[str, Any]:
        solutions = ["--solutions"] if model.endswith((".md", ".tex")) else []
        done = self.run(model, "--format", "json", *solutions, folder=release)
        return {"status": done.returncode, **json.loads(done.stdout)}

    def flags(self) -> list[str]:
        return sorted(set(re.findall(r"--[a-z][a-z-]*", self.run("--help").stdout)))

    def head(self, name: str) -> str:
        return " ".join(self.run("help", name).stdout.partition("\n\n")[0].split())


def changes(old: Any, new: Any, place: str, tolerance: float) -> Iterator[str]:
    """A record may gain fields. All else stays, and a number within the error that was stated for it."""
    if isinstance(old, dict) and isinstance(new, dict):
        tolerance = max([tolerance] + [4 * (use["error"] or 0) for use in old.get("methods", [])])
        for field, value in old.items():
            if field not in new:
                yield f"{place}: `{field}` is gone"
            elif field == "methods":
                yield from (f"{place}: a method has no `{key}`" for use in new[field] for key in ABOUT_METHODS
                            if key not in use)
            elif field == "diagnostics":
                was, now = ([[one["severity"], one["line"]] for one in side] for side in (value, new[field]))
                yield from changes(was, now, f"{place}.{field}", 0)
            elif field != "error":
                yield from changes(value, new[field], f"{place}.{field}", tolerance)
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for i, (was, now) in enumerate(zip(old, new)):
            yield from changes(was, now, f"{place}[{i}]", tolerance)
    elif type(old) in (int, float) and type(new) in (int, float):
        if not math.isclose(old, new, rel_tol=tolerance, abs_tol=1e-15):
            yield f"{place}: was {old}, is {new}"
    elif type(old) is not type(new) or old != new:
        yield f"{place}: was {old!r:.80}, is {new!r:.80}"


def arguments(head: str) -> tuple[list[str], list[str]]:
    """The names of those that go by position, and of all."""
    inner = head.partition("(")[2]
    while (plain := re.sub(r"\([^()]*\)|\[[^][]*\]", "", inner)) != inner:
        inner = plain
    names = [re.split(r"[ )]", part.strip())[0] for part in inner.split(",") if part.strip(" )")]
    return names[:names.index("*")] if "*" in names else names, [name for name in names if name != "*"]


def broken_promises(relc: Relc, release: Path) -> Iterator[str]:
    record = json.loads((release / "record.json").read_text(encoding="utf-8"))
    for model, outcome in record["outcomes"].items():
        yield from changes(outcome, relc.outcome(release, model), model, 1e-9)
        with tempfile.TemporaryDirectory() as work:
            for extension in ("html", "md", "tex"):
                page = Path(work, f"page.{extension}")
                writes_it = not model.endswith(".tex") or extension == "tex"
                if outcome["status"] == 0 and writes_it and (relc.run(model, "-o", page, folder=release).returncode
                                                             or not page.stat().st_size):
                    yield f"{model} can no longer be written as .{extension}"
    yield from (f"{flag} is gone" for flag in set(record["flags"]) - set(relc.flags()))
    for name, old in record["functions"].items():
        new = relc.head(name)
        (positional, named), (now_positional, now_named) = arguments(old), arguments(new)
        if not new or now_positional[:len(positional)] != positional or not set(named) <= set(now_named):
            yield f"{old} is now {new or 'gone'}"


def record_release(relc: Relc) -> None:
    release = HERE / relc.run("--version").stdout.split()[1]
    if not release.exists():
        shutil.copytree(HERE.parent.parent / "examples", release / "examples",
                        ignore=shutil.ignore_patterns("reports", "*.ipynb"))
    models = sorted(str(path.relative_to(release)) for path in release.rglob("*") if path.suffix in MODELS)
    names = re.findall(r"\w+", " ".join(line for line in relc.run("help").stdout.splitlines() if line[:2] == "  "))
    sections: dict[str, dict[str, Any]] = {"outcomes": {model: relc.outcome(release, model) for model in models},
                                           "functions": {name: relc.head(name) for name in names}}
    text = f'{{"flags": {json.dumps(relc.flags())}'
    for title, entries in sections.items():
        lines = (f"{json.dumps(key, ensure_ascii=False)}: {json.dumps(value, ensure_ascii=False)}"
                 for key, value in entries.items())
        text += f',\n"{title}": {{\n' + ",\n".join(lines) + "}"
    (release / "record.json").write_text(text + "}\n", encoding="utf-8")


def main() -> int:
    relc = Relc(sys.argv[1])
    if sys.argv[2:] == ["--record"]:
        record_release(relc)
        return 0
    releases = sorted(path.parent for path in HERE.glob("*/record.json"))
    broken = [f"{release.name}: {fault}" for release in releases for fault in broken_promises(relc, release)]
    print("\n".join([*broken, f"{len(broken)} promises broken, of the releases {[one.name for one in releases]}"]))
    return 1 if broken or not releases else 0


if __name__ == "__main__":
    sys.exit(main())
