"""The Models and Jobs pages, and signing in, in real Chromium."""

import os

import pytest

expect = pytest.importorskip("playwright.sync_api", reason="needs the extra [test]").expect


def test_models(page, fe_rows, tmp_path):
    (tmp_path / "rows.csv").write_text(fe_rows(0, 60))
    page.get_by_role("link", name="Models").click()
    page.get_by_label("Table (CSV").set_input_files(tmp_path / "rows.csv")
    (tmp_path / "rows.csv").write_text(fe_rows(0, 61))
    os.utime(tmp_path / "rows.csv", (0, 1e9))
    page.get_by_role("button", name="Train").click()
    expect(page.locator("#models-page .error")).to_contain_text("rows.csv has changed or moved")
    page.get_by_label("Table (CSV").set_input_files(tmp_path / "rows.csv")
    page.get_by_role("button", name="Train").click()
    page.wait_for_url("**/#models/*")
    page.reload()
    plot = page.get_by_alt_text("Parity plot")
    expect(plot).to_be_visible()
    assert plot.evaluate("image => image.decode().then(() => image.naturalWidth)") > 300
    for name, value in {"b0": 150, "h0": 150, "t0": 8, "b1": 100, "h1": 100, "t1": 6, "angle": 60}.items():
        page.locator("#models-result").get_by_label(name, exact=True).fill(str(value))
    page.get_by_role("button", name="Predict").click()
    expect(page.locator("#prediction")).to_contain_text("kNm/rad")
    page.get_by_role("button", name="Use on the Joint page").click()
    expect(page.locator("#joint-result")).to_contain_text("from my-model")

    page.get_by_role("link", name="Truss").click()
    page.get_by_label("Start from an example").select_option("custom")
    page.get_by_role("button", name="Rules", exact=True).click()
    page.locator(".panel:has([name='surrogates.models']) .more summary").click()
    page.get_by_label("Joint models").fill("my-model@2.ktm")
    expect(page.locator(".problem")).to_contain_text("There is no 'my-model@2'")
    page.get_by_label("Joint models").fill("my-model@1.ktm")
    page.get_by_role("button", name="Assumptions").click()
    expect(page.locator("#truss-tables")).to_contain_text("The model my-model")

    page.get_by_role("link", name="Jobs").click()
    page.get_by_role("link", name="my-model").click()
    expect(plot).to_be_visible()


def test_it_asks_for_the_token(page, start):
    page.goto(start("--token", "a-token-for-this-test").url)
    page.get_by_label("needs its token").fill("a-token-for-this-test")
    page.get_by_role("button", name="Continue").click()
    expect(page.locator("#stiffness")).to_contain_text("kNm/rad")
