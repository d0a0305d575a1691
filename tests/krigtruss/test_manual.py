"""The manual: its examples run, and its output, figures and links are those of today's product."""

import csv
import re
import shutil

import manual_drawings
import numpy as np
import pytest
from manual_examples import BLOCK, PAGES, agree, follow, refreshed
from manual_figures import figures, with_figures
from places import ROOT

from steelwork.fe.mesh import BRICK

REFRESH = "run: python benchmarks/manual.py"
README = (ROOT / "README.md").read_text("utf-8")


@pytest.mark.parametrize(
    "page", [page for page in PAGES if BLOCK.search(page.read_text("utf-8"))], ids=lambda page: page.name
)
def test_the_examples_run_and_print_what_the_page_shows(page, need, tmp_path):
    text = page.read_text("utf-8")
    if "$ krigtruss sample" in text:
        need("ccx", "calculix-ccx")
    for output in follow(text, tmp_path):
        assert agree(output.shown, output.printed), f"{REFRESH}\n$ {output.command}\n{output.printed}"


SHOWN = """Passes: utilisation 0.93, member D6: buckling in plane
Mass 1,693.0 kg
top  120x80x5  2.79 %
Search finished: 57 trials in 1.6 s."""


@pytest.mark.parametrize(
    ("old", "new", "same"),
    [
        ("1.6 s", "14.2 s", True),
        ("0.93", "0.94", True),
        ("1,693.0", "1,693.4", True),
        ("2.79 %", "2.7 %", True),
        ("member D6", "member D11", True),
        ("0.93", "0.95", False),
        ("1,693.0", "1,700.0", False),
        ("2.79 %", "3.4 %", False),
        ("120x80x5", "120x80x6", False),
        ("Passes", "FAILS", False),
        ("1.6 s.", "1.6 s.\nWarning: a new line", False),
    ],
)
def test_only_what_varies_between_machines_may_differ(old, new, same):
    assert agree(SHOWN, SHOWN.replace(old, new)) == same


def test_a_stale_output_is_noticed_and_refreshed(tmp_path):
    page = "Before\n```console\n$ krigtruss init a.toml\n$ krigtruss init b.toml\nstale\n```\nAfter\n"
    (output,) = follow(page, tmp_path)
    assert not agree(output.shown, output.printed) and output.printed.startswith("Wrote b.toml")
    assert refreshed(page, [output]) == page.replace("stale\n", output.printed)


def test_a_command_that_fails_fails_its_page(tmp_path):
    with pytest.raises(RuntimeError, match="exits with 2, not 0"):
        follow("```console\n$ krigtruss check none.toml\n```\n", tmp_path)


def test_the_readme_has_the_figures_of_its_pages():
    assert with_figures(README) == README, REFRESH


def test_the_readme_follows_a_figure_that_changes(tmp_path):
    page = shutil.copytree(ROOT / "docs", tmp_path / "docs") / "joint-flexibility.md"
    page.write_text(re.sub(r"(`warren_8m` \| \S+ \| )\S+", r"\1+7.7", page.read_text("utf-8")), "utf-8")
    assert "+7.7 %" in figures(page.parent) and "+7.7 %" not in figures()


def test_the_readme_shows_the_roof_that_make_optimises_and_the_search_page_measures():
    command, mass = re.search(
        r"^\$ (krigtruss optimise .*?)\n.*?^Mass (\S+ kg)", README, re.M | re.S
    ).groups()
    assert command in (ROOT / "Makefile").read_text("utf-8")
    assert mass in figures(), "measure the roof in docs/search.md again"


def test_the_readme_leads_to_every_page():
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in README] == []


def anchors(page):
    text = re.sub(r"^```.*?^```", "", page.read_text("utf-8"), flags=re.M | re.S)
    headings = re.findall(r"^#+ (.*)", text, re.M)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists() and (not anchor or anchor in anchors(target)), f"{file}#{anchor}"


@pytest.mark.parametrize(
    ("example", "source"), [("my-runs", "y_stiffness"), ("my-checks", "y_stiffness_validation")]
)
def test_the_tables_of_the_tutorial_are_fe_results(example, source):
    with (ROOT / "training_data" / f"{source}.csv").open() as file:
        runs = [run for run in csv.DictReader(file) if (run["b0"], run["b1"]) == (run["h0"], run["h1"])]
    lines = (ROOT / "examples" / f"{example}.csv").read_text().replace(",", ".").splitlines()[2:]
    names = ["b0", "h0", "t0", "b1", "h1", "t1", "angle", "S_ini"]
    expected = [[float(run[name]) for name in names] for run in runs[: len(lines)]]
    assert np.loadtxt(lines, delimiter=";", usecols=range(1, 9)) == pytest.approx(
        np.array(expected), abs=0.0051
    )


@pytest.mark.parametrize("name", manual_drawings.DRAWINGS)
def test_each_drawing_can_be_made_again(name, tmp_path):
    manual_drawings.save(name, tmp_path)
    assert (tmp_path / name).stat().st_size > 10_000 and (ROOT / "docs" / name).exists()


def test_the_faces_of_a_drawn_brick_look_outwards():
    faces = BRICK[manual_drawings.outer_faces(np.arange(20)[None])]
    normals = np.cross(faces[:, 4] - faces[:, 0], faces[:, 6] - faces[:, 2])
    assert np.sign(normals) == pytest.approx(faces.mean(1) - 1) and len(faces) == 6
