"""Refresh the manual: python benchmarks/manual.py [PAGE.md ...]

It runs the commands of each page that shows their output, and writes that output and its pictures anew.
It also copies the README's figures from their pages, so regenerate those pages first.
"""

import shutil
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from manual_examples import PAGES, ROOT, follow, refreshed, shows_output
from manual_figures import with_figures

from steelwork.userfiles.files import write_atomic

# The files that a page's commands write, and their names in docs/.
PICTURES = {
    "README.md": {"out/roof/truss.svg": "roof.svg"},
    "tutorial-roof.md": {
        "hall/truss.svg": "tutorial-roof.svg",
        "hall-report/report.html": "tutorial-report.png",
    },
    "tutorial-model.md": {"mine.png": "tutorial-model.png"},
}


def screenshot(report: Path, picture: Path) -> None:
    """The top of a report, as a browser shows it."""
    from playwright.sync_api import sync_playwright

    if not (chromium := shutil.which("chromium")):
        print(f"Kept {picture.name}, as a new one needs chromium.")
        return
    with sync_playwright() as driver:
        tab = driver.chromium.launch(executable_path=chromium).new_page(
            viewport={"width": 860, "height": 800}
        )
        tab.goto(report.as_uri())
        write_atomic(picture, tab.screenshot())


def refresh(page: Path) -> None:
    text = page.read_text("utf-8")
    if not shows_output(text):
        return
    with TemporaryDirectory() as folder:
        text = refreshed(text, follow(text, Path(folder)))
        for written, name in PICTURES.get(page.name, {}).items():
            if written.endswith(".html"):
                screenshot(Path(folder, written), ROOT / "docs" / name)
            else:
                write_atomic(ROOT / "docs" / name, Path(folder, written).read_bytes())
    write_atomic(page, with_figures(text) if page.name == "README.md" else text)
    print(f"Refreshed {page.name}.")


if __name__ == "__main__":
    for page in [Path(name).resolve() for name in sys.argv[1:]] or PAGES:
        refresh(page)
