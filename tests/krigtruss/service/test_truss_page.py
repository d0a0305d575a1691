"""Designing a truss on the page, in real Chromium."""

import json
import re
import tomllib
from pathlib import Path

import pytest
import tomli_w
from openpyxl import load_workbook

import krigtruss
from optimise.report.text import rounded_up
from optimise.truss.spec import load_truss

expect = pytest.importorskip("playwright.sync_api", reason="needs the extra [test]").expect

ROOT = Path(__file__).parents[3]
EXAMPLES = [path for path in sorted(ROOT.glob("examples/*.toml")) if path.stem != "campaign"]
EVERY_KEY = sorted(ROOT.glob("tests/fixtures/every_key/*.toml"))
# Hundreds of steps, taken inside the page: one by one from here they would take a minute.
OPERATE = """async (steps) => {
    for (const [name, value] of steps) {
        const control = document.querySelector(`#truss-page [name="${name}"]`);
        for (let fold = control; (fold = fold?.parentElement.closest("details")); ) fold.open = true;
        if (!control?.checkVisibility()) throw new Error(`no control for ${name}`);
        if (control.type === "button" || control.type === "checkbox") {
            if (control.checked !== value) control.click();
        } else {
            control.value = control.type === "select-one" ? String(value).replace(" ", "") : value;
            for (const event of ["input", "change"]) control.dispatchEvent(new Event(event));
        }
        await new Promise((next) => setTimeout(next));
    }
}"""
SIZED = {
    "truss": {"span": 9000, "height": 1000, "panels": 4},
    "loads": [{"name": "roof", "kind": "permanent", "line_load": 4}, {"kind": "wind", "line_load": -6}],
    "sections": {"chords": "100x100x5", "braces": "60x60x3"},
}


class Designer:
    """What a user does on the Truss page."""

    def __init__(self, page, folder):
        self.page, self.folder, self.verdict = page, folder, page.locator("#verdict")

    def __getitem__(self, name):
        return self.page.locator(f"#truss-page [name={json.dumps(name)}]")

    def at_rest(self):
        expect(self.page.locator("#truss-board")).to_have_attribute("aria-busy", "false")

    def open(self, truss, **encoding):
        path = truss if isinstance(truss, Path) else self.folder / "hall.toml"
        if path is not truss:
            path.write_text(tomli_w.dumps(truss), **encoding)
        self["file"].set_input_files(path)
        expect(self.page.locator("#truss-file")).to_have_text(path.name)
        self.at_rest()

    def download(self, button):
        with self.page.expect_download() as download:
            self[button].click()
        download.value.save_as(path := self.folder / "downloads" / download.value.suggested_filename)
        return path

    def enter(self, name, text):
        self[name].fill(text)
        self[name].press("Enter")

    def shows(self, result):
        used = rounded_up(result["utilisation"])
        figures = f"{result['mass']:.0f} kg. Utilisation {used} ({result['governing']})"
        expect(self.page.locator("#truss-figures")).to_contain_text(figures)

    def error_at(self, name):
        return self[name].locator("xpath=ancestor::*[@data-path][1]").locator(".problem")


@pytest.fixture
def user(page, tmp_path):
    page.get_by_role("link", name="Truss").click()
    user = Designer(page, tmp_path)
    user.at_rest()
    return user


def keys_in(table, known, prefix=""):
    for key, value in table.items():
        if prefix + key in known:
            yield prefix + key
        else:
            for inner in value if isinstance(value, list) else [value]:
                yield from keys_in(inner, known, f"{prefix}{key}.")


def test_the_files_that_are_typed_below_use_every_key(truss_keys):
    used = {key for path in EVERY_KEY for key in keys_in(tomllib.loads(path.read_text()), truss_keys)}
    assert truss_keys - used == {"catalogue.file"}  # which is uploaded


def as_typed(value):
    items = value if isinstance(value, list) else [value]
    return ", ".join(
        f'"{one}"' if isinstance(one, str) and one.isdigit() and items[1:] else str(one) for one in items
    )


def steps(table, known, prefix=""):
    """The controls to use and their values. Choices come first, as they decide what else is asked."""
    for key, value in sorted(table.items(), key=lambda item: item[0] not in ("layout", "kind", "method")):
        name = prefix + key
        if isinstance(value, list) and isinstance(value[0], dict):
            for index, entry in enumerate(value):
                sort = next((f":{one}" for one in ("line_load", "point_load") if one in entry), "")
                yield f"{name}:add{sort}", None
                yield from steps(entry, known, f"{name}.{index}.")
        elif isinstance(value, dict) and re.sub(r"\.\d+", "", name) in known:
            for index, (own, held) in enumerate(value.items()):
                yield from [
                    (f"{name}:add", None),
                    (f"{name}:{index}:key", own),
                    (f"{name}:{index}", as_typed(held)),
                ]
        elif isinstance(value, dict):
            yield from steps(value, known, f"{name}.")
        elif name in ("restraint.top", "restraint.bottom"):
            yield f"{name}:way", {list: "places", str: "none", int: "spacing"}[type(value)]
            yield from [(name, as_typed(value))] * (value != "none")
        else:
            yield name, value if isinstance(value, bool) else as_typed(value)


def test_the_form_can_say_every_key(user, truss_keys):
    for path in EVERY_KEY:
        typed = steps(tomllib.loads(path.read_text()), truss_keys)
        user.page.evaluate(OPERATE, [("example", "empty"), *typed])
        assert load_truss(user.download("save")).model_dump() == load_truss(path).model_dump()


def test_a_file_that_is_opened_retyped_and_saved_is_the_same_truss(user):
    """Every field is read back from the text that it shows."""
    retype = "(inputs) => inputs.forEach((input) => input.value && input.dispatchEvent(new Event('input')))"
    for path in [*EXAMPLES, *EVERY_KEY[:2]]:
        user.open(path)
        user.page.locator("#truss-fields :is(input:not([type]), textarea)").evaluate_all(retype)
        saved = user.download("save")
        assert saved.name == path.name and load_truss(saved).model_dump() == load_truss(path).model_dump()


def test_the_drawing_follows_the_form_and_errors_stand_at_their_fields(user):
    page = user.page
    user["truss.panels"].fill("4")
    expect(page.locator("[data-member]")).to_have_count(4 + 3 + 8)
    user["loads.1.line_load"].fill("2,5")
    expect(page.locator("[data-load=snow] text")).to_have_text("snow: 2.5 kN/m")
    user["restraint.bottom:way"].select_option("places")
    user["restraint.bottom"].fill("B1, 10000")
    expect(page.locator("#truss-drawing .restraint:not(.assumed)")).to_have_count(2)
    for name, text, cause in [
        ("truss.span", "18", "lengths are in mm, not metres"),
        ("loads.1.line_load", "1,500", "Write decimals with a point"),
        ("restraint.bottom", "6000,9000", "put a space after each comma"),
    ]:
        user[name].fill(text)
        expect(user.error_at(name)).to_contain_text(cause)
        user["undo"].click()
    user["truss.layout"].select_option("fink")
    expect(page.locator("#truss-notice")).to_contain_text("End height")
    user["undo"].click()
    expect(user["truss.end_height"]).to_have_value("1400")


def test_a_named_layout_becomes_a_custom_one(user):
    user.open(SIZED)
    user["truss.layout"].select_option("custom")
    expect(user["truss.nodes.8.id"]).to_be_visible()
    user.at_rest()
    user.shows(krigtruss.check(SIZED))
    assert load_truss(user.download("save")).truss.is_custom


def test_optimise_change_a_section_and_a_gap_and_save(user, small_truss, cli):
    page = user.page
    user.open(small_truss, encoding="utf-16")
    user["optimise"].click()
    expect(page.locator("#truss-job progress")).to_be_visible()
    page.reload()
    expect(user.verdict).to_contain_text("Passes, on condition: the top chord needs bracing")
    expect(page.locator("#conditions")).to_contain_text("taken as held sideways")
    address, found = page.url, krigtruss.check(user.download("Design file"))
    user.shows(found)
    assert "EN 1993-1-8" in user.download("Report").read_text("utf-8")

    user["loads.0.line_load"].fill("80")
    assert "Stale" in user.verdict.inner_text()  # at once, before any answer
    page.reload()
    user.at_rest()
    expect(user["loads.0.line_load"]).to_have_value("80")
    expect(user.verdict).to_contain_text("Stale")
    assert "Passes" not in page.locator("#truss-page").inner_text() and not user["Report"].count()
    user["undo"].click()
    user.shows(found)

    page.locator("[data-member=D2]").click()
    expect(page.locator("#checks")).to_contain_text("buckling in plane")
    user.enter("inspector:D2", "25x25x2")
    expect(user.verdict).to_have_text("Fails")
    user.enter("table:D2", "not a tube")
    expect(page.locator("#truss-problems")).to_contain_text("not understood")
    expect(user["table:D2"]).to_have_value("not a tube")
    user.enter("table:D2", "60x60x4")
    page.locator("[data-joint=B1]").click()
    user.enter("inspector:gap:B1", "33")
    expect(page.locator("#checks")).to_contain_text("gap 33 mm")
    saved = user.download("save")
    sections = {member["id"]: member["section"] for member in found["members"]} | {
        "D2": "60x60x4",
        "D7": "60x60x4",
    }
    by_command = cli("check", saved, "--json").json()
    assert {member["id"]: member["section"] for member in by_command["members"]} == sections
    user.shows(by_command)
    assert page.url.endswith("#truss")

    page.get_by_role("link", name="Jobs").click()
    expect(page.locator("#jobs-list tbody tr").first).to_contain_text(
        re.compile(r"Passes at \d+ kg, on \d condition")
    )
    page.get_by_role("link", name=small_truss["name"]).click()
    assert page.url == address
    expect(user.verdict).to_contain_text("Stale")
    page.evaluate(
        "sessionStorage.clear(), localStorage.clear()"
    )  # as for a colleague who is sent the address
    page.reload()
    user.shows(found)
    expect(user["name"]).to_have_value(small_truss["name"])
    user["Take the design into the form"].click()
    expect(user["free"]).to_be_visible()
    user.at_rest()
    user.shows(found)


def test_stored_results_of_other_sorts(user, server, small_truss):
    """A Pareto front; then the same job as a nearest miss, and as version 0.1.0 left it."""
    page, stock = user.page, ["40x40x3", "50x50x3", "60x60x3", "80x80x3", "80x80x4", "100x100x4"]
    truss = small_truss | {"optimise": {"objective": ["mass", "cost"]}, "steel": {"chords": ["S355", "S700"]}}
    job = server.ended(
        server.post("/v1/optimise", json={"truss": truss | {"catalogue": {"chords": stock, "braces": stock}}})
    )
    page.goto(f"{server.url}/#truss/{job['id']}")
    user["table:front"].click()
    page.get_by_role("button", name="Take into the form").last.click()
    expect(user["free"]).to_be_visible()
    user.at_rest()
    user.shows(krigtruss.check(tomllib.loads(job["result"]["pareto"][-1]["design_toml"])))
    user["undo"].click()
    expect(user["table:front"]).to_be_visible()

    newer = ("conditions", "alpha_cr", "lateral", "load_cases")
    for result, words in [
        (job["result"] | {"feasible": False}, "No design passes"),
        ({key: value for key, value in job["result"].items() if key not in newer}, "An earlier version"),
    ]:
        (server.data / "jobs" / job["id"] / "outcome.json").write_text(json.dumps({"result": result}))
        page.reload()
        expect(user.verdict).to_contain_text(words)
    user["table:reactions"].click()

    page.get_by_role("link", name="Jobs").click()
    row = page.locator("#jobs-list tr").filter(has=page.locator(f"[href$='{job['id']}']"))
    row.get_by_role("button", name="Delete").click()
    assert server.job(job)["state"] == "done"
    row.get_by_role("button", name="Delete for good").click()
    expect(row).to_have_count(0)


def test_a_search_is_cancelled(user):
    user["truss.height"].fill(", ".join(map(str, range(1500, 3500, 100))))
    user["optimise"].click()
    user.page.get_by_role("button", name="Cancel").click()
    expect(user.page.locator("#truss-page .error")).to_have_text("The job was cancelled.")
    expect(user["optimise"]).to_be_enabled()


def test_forces_reactions_and_shapes(user):
    page, truss = user.page, SIZED | {"restraint": {"top": 2250, "bottom": "none", "method": "eigenvalue"}}
    result = krigtruss.check(truss)
    user.open(truss)
    user["table:reactions"].click()
    for case, each in {"roof": "18.0", "wind": "-27.0"}.items():  # q·L/2
        row = page.locator("#truss-tables tr").filter(has=page.get_by_role("cell", name=case, exact=True))
        expect(row.get_by_role("cell")).to_have_text([case, each, "0.0", each, "0.0"])
    middle = next(member for member in result["members"] if member["id"] == "BC2")
    for view, place, words in [
        ("axial", "drawing", f"BC2{middle['N_max']:.0f}/{middle['N_min']:.0f}"),
        ("sections", "drawing", "BC2100x100x5"),
        ("moment", "legend", "kNm"),
        ("shear", "legend", "shear"),
        ("deflection", "drawing", f"{result['deflection']:.3g} mm"),
        ("outOfPlane", "legend", f"α_cr = {result['alpha_cr']['out_of_plane']:.3g}"),
        ("inPlane", "legend", f"α_cr = {result['alpha_cr']['in_plane']:.3g}"),
    ]:
        user[f"view:{view}"].click()
        expect(page.locator(f"#truss-{place}")).to_contain_text(words)
        assert "NaN" not in page.locator("#truss-drawing").inner_html()
    expect(page.locator("#truss-drawing .shape")).to_have_count(len(result["members"]))
    assert "members" in load_workbook(user.download("Tables")).sheetnames
    assert "StructuralCurveMember" in load_workbook(user.download("SAF")).sheetnames
    assert b"100x100x5" in user.download("DXF").read_bytes()
    page.set_viewport_size({"width": 390, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") == 390


def test_a_file_that_changes_on_disk(user):
    user.open(SIZED)
    (user.folder / "hall.toml").write_text("[truss\n")
    user["check"].click()
    user.shows(krigtruss.check(SIZED))
    user["file"].set_input_files(user.folder / "hall.toml")
    expect(user.page.locator("#truss-page .error")).to_contain_text("hall.toml: not valid TOML")
    user.open(heavier := SIZED | {"loads": [{"kind": "snow", "line_load": 9}]})
    user.shows(krigtruss.check(heavier))


def test_a_table_of_sections_is_uploaded_and_saved_with_the_truss(user):
    (table := user.folder / "stock.csv").write_text("h;b;t\n101,6;101,6;6,35\n63,5;63,5;4\n")
    user.open(SIZED | {"sections": {}, "catalogue": {"file": "stock.csv"}})
    expect(user.error_at("catalogue.file")).to_contain_text("upload this table")
    user["catalogue.file"].set_input_files(table)
    expect(user.page.locator("#section-table")).to_contain_text("stock.csv: 2 sections")
    user.page.reload()
    expect(user.page.locator("#section-table")).to_contain_text("stock.csv: 2 sections")
    catalogue = load_truss(user.download("save")).catalogue
    assert catalogue.file is None and catalogue.chords == catalogue.braces == [
        "63.5x63.5x4",
        "101.6x101.6x6.35",
    ]


def test_users_text_stays_text(user):
    markup = "<img src=x onerror=alert(1)>"
    truss = tomllib.loads((ROOT / "examples/custom.toml").read_text().replace('"B"', f'"{markup}"'))
    truss["loads"][0]["name"] = markup
    truss["groups"] |= {markup: ["AE"], "__proto__": ["GD"]}
    user.open(truss)
    expect(user.page.locator("#truss-drawing")).to_contain_text(f"{markup}: 4 kN/m")
    user.page.locator("[data-joint^='<']").click()
    expect(user.page.locator("#checks h2")).to_have_text(f"Joint {markup}")
    for table in ("members", "joints", "reactions", "basis", "sections"):
        user[f"table:{table}"].click()
        assert not user.page.locator("#truss-page img").count()
    user.enter("table:__proto__", "60x60x4")
    user.enter(f"table:{markup}", markup)
    expect(user.page.locator("#truss-problems")).to_contain_text(markup)
    assert load_truss(user.download("save")).sections["__proto__"] == ["60x60x4"]
