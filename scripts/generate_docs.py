#!/usr/bin/env python3
"""Writes doc/parameters.md from the program's declarations, the listings in the tutorials, and
the benchmark's results in the manual and the README."""

import argparse
import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import published
from runner import PROGRAM, ROOT

INTRODUCTION = """# Parameter reference

`scripts/generate_docs.py` writes this page from `ridg --print-parameters`.
[Input](input.md) describes the syntax of files and expressions.
"""
TABLE_HEADER = "\n| Key | Default | Meaning |\n| --- | --- | --- |\n"
LISTING = re.compile(r"(<!-- listing: (\S+) -->\n```\w*\n).*?^```", re.DOTALL | re.MULTILINE)


def parameter_reference() -> str:
    printed = subprocess.run([PROGRAM, "--print-parameters"], capture_output=True, text=True,
                             check=True).stdout
    page = INTRODUCTION + "\n## Outside any subsection\n" + TABLE_HEADER
    comment: list[str] = []
    for line in map(str.strip, printed.splitlines()[2:]):
        if line.startswith("#"):
            comment.append(line[1:].strip())
        elif line.startswith("subsection "):
            page += f"\n## {line.removeprefix('subsection ')}\n" + TABLE_HEADER
        elif line.startswith("set "):
            key, default = (part.strip() for part in line.removeprefix("set ").split("=", 1))
            meaning = re.sub(r"(?<!\w)'(.+?)'(?!\w)", r"`\1`", " ".join(comment))
            meaning = meaning.replace("|", "\\|")
            page += f"| `{key}` | {f'`{default}`' if default else 'empty'} | {meaning} |\n"
            comment = []
    return page


def pages() -> Iterator[tuple[Path, str]]:
    yield ROOT / "doc/parameters.md", parameter_reference()
    for name in ("doc/performance.md", "doc/cookbook-waveguide.md", "README.md"):
        yield ROOT / name, published.fill((ROOT / name).read_text())
    for path in [*sorted((ROOT / "doc").glob("step-*.md")), ROOT / "doc/plots.md"]:
        yield path, LISTING.sub(lambda found: found[1] + (ROOT / found[2]).read_text() + "```",
                                path.read_text())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true", help="only report a page that is stale")
    is_check = parser.parse_args().check
    for path, text in pages():
        if not is_check:
            path.write_text(text)
        elif not path.exists() or path.read_text() != text:
            sys.exit(f"{path} is out of date. Run scripts/generate_docs.py.")


if __name__ == "__main__":
    main()
