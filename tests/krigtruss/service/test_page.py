"""The three pages in real Chromium."""

from pathlib import Path

import pytest
import tomli_w

expect = pytest.importorskip("playwright.sync_api", reason="needs the extra [test]").expect


def test_truss_from_the_form(page):
    page.get_by_role("link", name="Truss").click()
    for label, value in {"Span, mm": 12000, "Panels": 4, "Height": 1400, "At the ends": 1100}.items():
        page.get_by_label(label).fill(str(value))
    page.get_by_role("button", name="Optimise").click()
    expect(page.locator("#truss-job progress")).to_be_visible()
    expect(page.locator("#verdict")).to_contain_text("Passes")
    expect(page.locator("#verdict")).to_contain_text("on condition: the")
    expect(page.locator("#conditions")).to_contain_text("chord needs bracing")
    page.locator("[data-joint=B1]").click()
    expect(page.locator("#checks h2")).to_contain_text("Joint B1")
    page.locator("[data-member=D2]").click()
    expect(page.locator("#checks")).to_contain_text("buckling")


def test_truss_from_a_file(page, small_truss, tmp_path):
    (tmp_path / "hall.toml").write_text(tomli_w.dumps(small_truss), encoding="utf-16")
    page.get_by_role("link", name="Truss").click()
    page.get_by_label("Open a truss file").set_input_files(tmp_path / "hall.toml")
    page.get_by_role("button", name="Optimise").click()
    expect(page.locator("#truss-result h2").first).to_have_text(small_truss["name"])
    with page.expect_download() as download:
        page.get_by_role("button", name="Download the report").click()
    assert "EN 1993-1-8" in Path(download.value.path()).read_text()


def test_models(page, fe_rows, tmp_path):
    (tmp_path / "rows.csv").write_text(fe_rows(0, 60))
    page.get_by_role("link", name="Models").click()
    page.get_by_label("Table").set_input_files(tmp_path / "rows.csv")
    page.get_by_role("button", name="Train").click()
    plot = page.get_by_alt_text("Parity plot")
    expect(plot).to_be_visible()
    assert plot.evaluate("image => image.decode().then(() => image.naturalWidth)") > 300
    for name, value in {"b0": 150, "h0": 150, "t0": 8, "b1": 100, "h1": 100, "t1": 6, "angle": 60}.items():
        page.locator("#models-result").get_by_label(name, exact=True).fill(str(value))
    page.get_by_role("button", name="Predict").click()
    expect(page.locator("#prediction")).to_contain_text("kNm/rad")
    page.get_by_role("button", name="Use on the Joint page").click()
    expect(page.locator("#joint-result")).to_contain_text("from my-model")
    page.get_by_role("link", name="Models").click()


def test_it_asks_for_the_token(page, start):
    page.goto(start("--token", "a-token-for-this-test").url)
    page.get_by_label("needs its token").fill("a-token-for-this-test")
    page.get_by_role("button", name="Continue").click()
    expect(page.locator("#stiffness")).to_contain_text("kNm/rad")
