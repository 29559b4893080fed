"""The manual's links and commands. With RIDG_WHOLE_MANUAL, runs go to their end, and Python too."""

import os
import re
import subprocess
import sys

import pytest
from runner import PROGRAM, ROOT

PAGES = {path.stem: path for path in (ROOT / "README.md", *sorted(ROOT.glob("doc/*.md")))}
IS_WHOLE = bool(os.environ.get("RIDG_WHOLE_MANUAL"))
# These run the tests themselves, take hours, change the machine, or need others' data.
LEFT_OUT = re.compile(r"scripts/(test|benchmark|package|reproduce-paper)|sudo |monai|doxygen"
                      r"|pip install")
ONLY_WHOLE = re.compile(r"\b(plot|convergence|stability|cmake|step-\d|mpirun)\b|--resume")


def blocks(page):
    """Each as its language and its text, but for the listings of tested files."""
    return [(language, text) for listing, language, text in re.findall(
        r"(<!-- listing.*?\n)?^```(\w*)\n((?s:.*?))^```", PAGES[page].read_text(), re.MULTILINE)
        if language in ("sh", "python") and not listing]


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


@pytest.fixture
def checkout(ridg):
    """The scratch directory as a built checkout, and as the home of one who has installed it."""
    for name in ("prm", "examples", "python"):
        (ridg.scratch / name).symlink_to(ROOT / name)
    (ridg.scratch / "build").symlink_to(PROGRAM.parent)
    (ridg.scratch / "scripts").mkdir()
    (ridg.scratch / "scripts/run").symlink_to(PROGRAM)
    ridg.environment.update(HOME=str(ridg.scratch), PYTHONPATH=str(ROOT / "python"),
                            PATH=f"{PROGRAM.parent}:{os.environ['PATH']}")
    if IS_WHOLE:
        subprocess.run(["cmake", "--install", PROGRAM.parent, "--prefix", ridg.scratch / ".local"],
                       check=True, capture_output=True)
    return ridg


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)])
def test_commands_work(checkout, page):
    def output_of(*words):
        process = checkout.call(words)
        assert process.returncode == 0, f"{words[-1]}\n{process.stderr}"
        return process.stdout

    for language, text in blocks(page):
        if language == "python":
            compile(text, page, "exec")
            if IS_WHOLE and not LEFT_OUT.search(text):
                printed = output_of(sys.executable, "-c", text).strip()
                assert printed in PAGES[page].read_text() or page == "plots"
            continue
        for command in re.sub(r" +#.*|\\\n", "", text).splitlines():
            if script := re.match(r"scripts/\S+", command):
                assert os.access(ROOT / script[0], os.X_OK)
            if LEFT_OUT.search(command) or (ONLY_WHOLE.search(command) and not IS_WHOLE):
                continue
            is_cut_short = not IS_WHOLE and "prm/" in command and "--check" not in command
            output_of("bash", "-c", command + " --check" * is_cut_short)
