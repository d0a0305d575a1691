import os
import re
import subprocess
import sys
import time
from pathlib import Path

import httpx
import pytest

QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
# Chromium would load its address bar as web pages for every test, which doubles the time to open a page.
QUIET += [
    "--disable-features=WebUIOmniboxPopup,WebUIOmniboxAimPopup,WebUIOmniboxFullPopup,InitialWebUI,"
    "WebUIReloadButton,PreloadTopChromeWebUI,AutofillServerCommunication,Translate,OptimizationHints,"
    "PaintHolding,MediaRouter,HttpsUpgrades"
]


class Server:
    """A real `krigtruss serve` on a free loopback port."""

    def __init__(self, data, *options):
        command = [sys.executable, "-m", "krigtruss", "serve", "--port", "0", "--data", data, *options]
        env = {name: value for name, value in os.environ.items() if name != "KRIGTRUSS_TOKEN"}
        self.log = data.with_suffix(".log")
        with self.log.open("w") as log:
            self.process = subprocess.Popen(command, stderr=log, env=env)
        self.data = data
        self.url = self.until(lambda: re.search(r"http://\S+", self.log.read_text()))[0].rstrip("/")
        self.client = httpx.Client(base_url=self.url, timeout=120, trust_env=False)
        self.get, self.post = self.client.get, self.client.post

    def until(self, condition):
        deadline = time.monotonic() + 240
        while not (found := condition()):
            assert time.monotonic() < deadline and self.process.poll() is None, self.log.read_text()
            time.sleep(0.05)
        return found

    def job(self, job):
        return self.get(f"/v1/jobs/{job['id']}").json()

    def ended(self, response):
        assert response.status_code == 202, response.text
        self.until(lambda: self.job(response.json())["state"] not in ("queued", "running"))
        return self.job(response.json())

    def kill(self):
        self.process.kill()
        self.process.wait()
        self.client.close()


@pytest.fixture
def start(tmp_path):
    """Start servers on one data folder."""
    servers = []

    def start(*options):
        servers.append(Server(tmp_path / "data", *options))
        return servers[-1]

    yield start
    for server in servers:
        server.kill()


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    server = Server(tmp_path_factory.mktemp("service") / "data")
    yield server
    server.kill()
    assert "Traceback" not in server.log.read_text()


@pytest.fixture(scope="module")
def browser(need):
    playwright = pytest.importorskip("playwright.sync_api", reason="needs the extra [test]")
    playwright.expect.set_options(timeout=120_000)
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=need("chromium", "chromium"), args=QUIET)


@pytest.fixture
def page(browser, server, request):
    """The page in real Chromium. Its last state is saved to the folder that KRIGTRUSS_SCREENSHOTS names."""
    page, faults = browser.new_page(viewport={"width": 1400, "height": 900}), []
    page.set_default_timeout(120_000)
    page.on("pageerror", faults.append)
    page.on("dialog", faults.append)
    page.on("console", lambda line: "Content Security Policy" in line.text and faults.append(line.text))
    page.on("request", lambda sent: "://127.0.0.1:" in sent.url or faults.append(sent.url))
    page.goto(server.url)
    yield page
    if folder := os.environ.get("KRIGTRUSS_SCREENSHOTS"):
        page.screenshot(path=Path(folder, f"{request.node.name}.png"), full_page=True)
    page.close()
    assert not faults


@pytest.fixture(scope="session")
def fe_rows():
    """CSV text with some rows of the shipped samples."""
    from surrogate.shipped import shipped

    header, *lines = (shipped("training_data") / "y_stiffness.csv").read_text().splitlines(keepends=True)
    return lambda first, last: header + "".join(lines[first:last])


@pytest.fixture
def small_truss():
    return {
        "name": "<script>alert(1)</script>",
        "truss": {"span": 9000, "height": 1000, "panels": 4},
        "loads": [{"kind": "permanent", "line_load": 8}],
        "catalogue": {"chords": "SHS", "braces": "SHS"},
    }


@pytest.fixture(scope="session")
def truss_keys():
    """Every key of a truss file that holds a value, as `table.key`, from the reader's own classes."""
    from optimise.truss.messages import _tables_in
    from optimise.truss.spec import TrussFile

    def keys(table, prefix):
        for name, field in table.model_fields.items():
            inner, key = _tables_in(field.annotation), prefix + (field.alias or name)
            yield from keys(inner[0], f"{key}.") if inner else [key]

    return set(keys(TrussFile, "")) - {"format"}
