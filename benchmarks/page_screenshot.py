"""Take docs/page.png: the truss page in Chromium, after it has sized the starter roof.

python benchmarks/page_screenshot.py
"""

import io
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

OUT = Path(__file__).parents[1] / "docs" / "page.png"
PATIENCE = 300_000  # ms


def screenshot(url: str) -> bytes:
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1280, "height": 760})
        page.set_default_timeout(PATIENCE)
        page.goto(f"{url}#truss")
        page.locator("[data-member=D2]").click()
        page.get_by_role("button", name="Optimise").click()
        page.locator("#verdict.pass").wait_for()
        return page.screenshot()


def main() -> None:
    env = {name: value for name, value in os.environ.items() if name != "KRIGTRUSS_TOKEN"}
    with tempfile.TemporaryDirectory() as data:
        command = [sys.executable, "-m", "krigtruss", "serve", "--port", "0", "--data", data]
        with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, env=env) as server:
            try:
                url = next(found[0] for line in server.stderr or () if (found := re.search(r"http\S+", line)))
                picture = Image.open(io.BytesIO(screenshot(url)))
            finally:
                server.terminate()
    picture.convert("RGB").quantize(256, Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE).save(
        OUT, optimize=True
    )


if __name__ == "__main__":
    main()
