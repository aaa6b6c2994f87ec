"""Checks the manual's links, and that each `output` block is what the model above it prints.

usage: check_manual.py RELC [--write] [PAGE]...
With --write, the blocks are filled in instead.
"""

import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
MODEL = re.compile(r"^```rel\n(.*?)^```\n(?:\n```output\n(.*?)^```\n)?", re.M | re.S)
FENCE = re.compile(r"^(`{3,}).*?^\1$", re.M | re.S)
DIVIDER = "end of snippet"


def outputs(relc: str, page: Path, models: list[str]) -> list[str]:
    """What each model prints, where each sees those before it."""
    source = "".join(f'{model}show "{DIVIDER}" = 0\n' for model in models)
    run = subprocess.run([relc, "-", "--brief"], input=source, cwd=page.parent,
                         capture_output=True, encoding="utf-8", check=False)
    if run.returncode != 0:
        sys.exit(f"{page}: its models end with the status {run.returncode}\n{run.stderr}")
    return [text.strip("\n") + "\n" for text in run.stdout.split(f"{DIVIDER} = 0\n")]


def with_outputs(relc: str, page: Path, text: str) -> str:
    blocks = list(MODEL.finditer(text))
    if all(block[2] is None for block in blocks):
        return text
    printed = outputs(relc, page, [block[1] for block in blocks])
    for block, output in reversed(list(zip(blocks, printed))):
        if block[2] is not None:
            text = text[:block.start(2)] + output + text[block.end(2):]
    return text


def anchors(page: Path) -> set[str]:
    headings = re.findall(r"^#+ (.*)", FENCE.sub("", page.read_text("utf-8")), re.M)
    names = [re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings]
    return {*names, *(f"{name}-{count}" for name in names for count in range(1, names.count(name)))}


def broken_links(page: Path, text: str) -> list[str]:
    prose = re.sub(r"`[^`\n]*`", "", FENCE.sub("", text))
    broken = []
    for link in re.findall(r"\]\(([^):]+)\)", prose):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(f"{page}: the link {link} leads nowhere")
    return broken


def main(relc: str, *arguments: str) -> int:
    pages = [Path(name).resolve() for name in arguments if name != "--write"]
    faults = []
    for page in pages or [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]:
        text = page.read_text("utf-8")
        faults += broken_links(page, text)
        right = with_outputs(str(Path(relc).resolve()), page, text)
        if right != text and "--write" in arguments:
            page.write_text(right, "utf-8")
        elif right != text:
            faults.append(f"{page}: an output is stale; run {sys.argv[0]} with --write")
    print(*faults, sep="\n")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
