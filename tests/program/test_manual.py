"""The manual's links, and the input of its commands. whole_manual.py runs those to their end."""

import os
import re

import pytest
from manual import PAGES, WITH_STEPS, steps, write_monai
from runner import PROGRAM, ROOT

# These build or install something, or need a finished run.
LEFT_OUT = re.compile(r"scripts/(?!run)|--resume"
                      r"|\b(plot|convergence|stability|cmake|step-\d|mpirun|sudo|pip)\b")


def anchors(path):
    return {re.sub(r"[^\w -]", "", title).lower().replace(" ", "-")
            for title in re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE)}


def test_links_lead_somewhere():
    for path in PAGES.values():
        prose = re.sub(r"^```.*?^```", "", path.read_text(), flags=re.DOTALL | re.MULTILINE)
        for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose):
            target = path.parent / file if file else path
            assert target.exists(), (path, file)
            assert not anchor or anchor in anchors(target), (path, file, anchor)


@pytest.mark.parametrize("page", WITH_STEPS)
def test_commands_are_accepted(ridg, page):
    (ridg.scratch / "prm").symlink_to(ROOT / "prm")
    (ridg.scratch / "build").symlink_to(PROGRAM.parent)
    write_monai(ridg.scratch)
    ridg.environment["PATH"] = f"{PROGRAM.parent}:{os.environ['PATH']}"
    for language, text in steps(page):
        if script := re.match(r"scripts/\S+", text):
            assert os.access(ROOT / script[0], os.X_OK)
        if language == "python":
            compile(text, page, "exec")
        elif not LEFT_OUT.search(text):
            is_run = re.search(r"(?<!> )(?<!\S)\S+\.prm", text) and "--check" not in text
            command = text.replace("scripts/run", "ridg") + (" --check" if is_run else "")
            process = ridg.call(["bash", "-c", command])
            assert process.returncode == 0, f"{command}\n{process.stderr}"
