"""The Joint page in real Chromium. Screenshots go to the folder that KRIGTRUSS_SCREENSHOTS names."""

import inspect
import math
import os
import shlex
from pathlib import Path

import numpy as np
import pytest

import krigtruss
from krigtruss.cli.joints import joint as command
from steelwork.grades import GRADES
from steelwork.rules import RULE_SETS

expect = pytest.importorskip("playwright.sync_api", reason="needs the extra [test]").expect

Y = {"chord": "150x150x8", "brace": "100x100x6", "angle": 60}
K = Y | {"brace2": "90x90x5", "angle2": 45, "gap": 30, "force": -200, "force2": 245}
LAPPED = {key: value for key, value in K.items() if key != "gap"} | {"overlap": 50}
KT = {"chord": "200x150x8", "brace": "80x80x4", "angle": 35, "brace2": "70x70x3", "angle2": 90}
KT |= {"brace3": "80x80x4", "angle3": 35, "force": -120, "force2": -20, "force3": 150}
ROUND = {"chord": "CHS 168.3x8", "brace": "CHS 88.9x4", "brace2": "CHS 88.9x4", "angle": 45}
ON_PLATE = {"chord": "plate 350x40", "brace": "150x150x10", "angle": 30, "brace2": "150x150x10", "angle2": 30}
STEEL = {"grade": "S420", "brace_grade": "S355", "finish": "hot-finished", "weld": 0}
FACTORS = {"rules": "pren2018", "gamma_m0": 1.05, "gamma_m2": 1.3, "gamma_m5": 1.1}
LOADS = {"force": -80, "moment": 2, "moment_op": 1, "chord_force": -300, "chord_moment": 5, "far_force": -30}
JOINTS = {
    "Y": (Y | STEEL | FACTORS | LOADS, "Passes, with a warning"),
    "X": (Y | {"cross": True, "force": 900}, "Fails"),
    "I-chord": (
        {"chord": "IPE 270", "brace": "140x70x10", "angle": 90, "grade": "S235", "force": -100},
        "Passes",
    ),
    "K-gap": (K | {"moment2": 1}, "Passes"),
    "K-round": (K | ROUND, "Passes"),
    "K-overlap": (LAPPED, "Passes on condition"),
    "K-plate": (LAPPED | {"plate": "130x12"}, "Passes on condition"),
    "KT-overlap": (KT | {"overlap": 40, "moment3": 0.5}, "Passes on condition"),
    "KT-gap": (KT | {"gap": 20, "gap2": 25}, "Outside the range of validity"),
    "plate-chord": (ON_PLATE | {"overlap": 50, "plate": "340x25"}, "Outside the range of validity"),
}
FILL = """(form, values) => {
  form.querySelector("button.quiet").click();
  for (const [name, value] of values) {
    const field = form.elements[name];
    if (!field.checkVisibility()) throw new Error(`${name} is hidden`);
    field.value = value;
    field.dispatchEvent(new Event("input", { bubbles: true }));
  }
}"""


def field(page, name):
    return page.locator(f"#joint-form [name={name}]")


def settled(page):
    expect(page.locator("#joint-result")).to_have_attribute("aria-busy", "false")


def enter(page, **values):
    for name, value in values.items():
        if name in ("family", "spacing", "grade", "brace_grade", "finish", "rules", "model"):
            field(page, name).select_option(value)
        else:
            field(page, name).fill(str(value))
    settled(page)


def enter_joint(page, joint):
    """Start again, and fill in the arguments of `krigtruss.joint` at once, which is quicker than typing."""
    expect(field(page, "family")).to_be_visible()
    families = {"cross": "X", "plate": "plate", "brace3": "KT", "brace2": "K", "brace": "Y"}
    chosen = {"family": next(family for key, family in families.items() if key in joint)}
    if "brace2" in joint:
        chosen["spacing"] = "gap" if "gap" in joint else "overlap"
    values = [*chosen.items(), *((name, value) for name, value in joint.items() if name != "cross")]
    page.locator("#joint-form").evaluate(FILL, values)
    settled(page)


def shot(page, name):
    if folder := os.environ.get("KRIGTRUSS_SCREENSHOTS"):
        page.screenshot(path=Path(folder, f"joint-{name}.png"), full_page=True)


def is_green(page):
    colour = page.locator("#joint-verdict").evaluate("node => getComputedStyle(node).color")
    red, green, blue = map(int, colour[4:-1].split(","))
    return green > 1.5 * max(red, blue)


def figures(locator):
    return [float(text.split()[0]) for text in locator.all_text_contents()]


def test_the_joints_of_these_tests_use_every_option_of_the_command():
    options = set(inspect.signature(command).parameters) - {"as_json"}
    used = {name for joint, _ in JOINTS.values() for name in joint}
    assert used == options == set(inspect.signature(krigtruss.joint).parameters)


def test_the_result_has_the_limits_and_sizes_that_the_page_shows():
    result = krigtruss.joint(**LAPPED | {"angle": 25})
    assert [(one["name"], one["values"]) for one in result["limits"] if one["broken"]] == [
        ("angle, brace 1", {"θ": 25})
    ]
    assert result["geometry"]["on_top"] == [2] and result["geometry"]["chord"]["r"] == 2.5 * 8
    rolled = krigtruss.joint("IPE 270", "140x70x10")["geometry"]["chord"]
    assert rolled == {"shape": "I", "h": 270, "b": 135, "t": 10.2, "r": 15, "tw": 6.6}


def test_every_family_and_option_gives_the_numbers_of_the_command(page, cli):
    for name, (joint, verdict) in JOINTS.items():
        enter_joint(page, joint)
        shot(page, name)
        expect(page.locator("#joint-page .error")).to_be_empty()
        expected = krigtruss.joint(**joint)
        assert (
            cli(*shlex.split(page.locator("#joint-command").text_content())[1:], "--json").json() == expected
        )
        assert page.locator("#joint-verdict").text_content() == verdict, name
        assert is_green(page) == (verdict == "Passes")
        resistances = [brace[key] for brace in expected["braces"] for key in ("N_Rd", "Mip_Rd", "Mop_Rd")]
        assert figures(page.locator("[data-resistance]")) == pytest.approx(resistances, rel=6e-4)
        ratios = [math.ceil(100 * check["utilisation"]) / 100 for check in expected["checks"]]
        assert figures(page.locator("#joint-checks summary b")) == ratios
        assert figures(page.locator("#joint-utilisation")) == ratios[:1] * expected["valid"]
        for part, key in {
            "conditions": "details",
            "warnings": "warnings",
            "violations": "violations",
        }.items():
            assert page.locator(f"#joint-{part} li").all_text_contents() == expected[key]
        assert page.locator("#joint-limits .fail").count() == len(expected["violations"])
        shown = page.locator("#joint-result").inner_text()
        assert all(note in shown for note in expected["notes"])
        for check in expected["checks"][:1]:
            assert all(part in shown for part in (check["clause"], *check["formula"].split("; ")))
            assert all(f"{symbol} = " in shown for symbol in check["values"])
        assert page.locator("#stiffness").count() == (name in ("Y", "K-gap"))
        assert "NaN" not in page.locator("#joint-result").inner_html()


def test_the_form_offers_every_choice_and_only_the_fields_of_its_family(page):
    def offered(name):
        return field(page, name).evaluate("select => [...select.options].map((option) => option.value)")

    def visible():
        return set(
            page.locator("#joint-form [name]:visible").evaluate_all("all => all.map((one) => one.name)")
        )

    expect(field(page, "grade")).to_be_visible()
    assert offered("rules") == list(RULE_SETS)
    assert offered("grade") == offered("brace_grade")[1:] == list(GRADES)
    lone = visible()
    second = {"brace2", "angle2", "force2", "moment2", "spacing"}
    third = {"brace3", "angle3", "force3", "moment3"}
    for family, added, dropped in (
        ("X", set(), {"far_force", "model"}),
        ("plate", second | {"overlap", "plate"}, {"model"}),
        ("KT", second | third | {"overlap"}, {"model"}),
        ("K", second | {"gap"}, {"model"}),
    ):
        enter(page, family=family)
        assert (visible() - lone, lone - visible()) == (added, dropped)
        expect(page.locator("#joint-verdict")).to_have_text("Not checked: no brace forces")
    enter(page, force=-100, force2="hidden, so ignored", family="Y")
    expect(page.locator("#joint-verdict")).to_have_text("Passes")


def test_only_a_loaded_and_valid_joint_passes(page):
    for values, verdict in (
        ({}, "Not checked"),
        ({"force": 0}, "Not checked"),
        ({"force": -10, "angle": 25}, "Outside the range"),
        ({"angle": 60, "weld": 3}, "on condition"),
        ({"weld": "", "family": "K", "brace": "130x130x8", "brace2": "130x130x8"}, None),
        ({"angle": 45, "gap": 16, "force": 0, "force2": 0, "chord_force": -300}, "Not checked"),
        ({"force": -10, "force2": 10}, "with a warning"),
    ):
        enter(page, **values)
        if verdict:
            assert verdict in page.locator("#joint-verdict").text_content() and not is_green(page)
    expect(page.locator("#joint-warnings")).to_contain_text("cannot hold its two fillet welds")


def test_a_result_is_stale_from_the_first_key_and_a_late_answer_is_dropped(page):
    enter(page, force=-100)
    assert is_green(page)
    held = []
    page.route("**/v1/joint", lambda route: held.append(route))
    for force in ("-120", "-900"):
        with page.expect_request("**/v1/joint"):
            field(page, "force").fill(force)
            assert "Out of date" in page.locator("#joint-verdict").text_content() and not is_green(page)
    shot(page, "stale")
    while len(held) < 2:
        page.wait_for_timeout(20)
    held[1].continue_()
    expect(page.locator("#joint-verdict")).to_have_text("Fails")
    later = []
    page.on("request", lambda sent: later.append(sent.url))
    with page.expect_request_finished(lambda sent: sent.url.endswith("/v1/joint")):
        held[0].continue_()
    page.evaluate("fetch('health').then((answer) => answer.json())")
    assert not any("stiffness" in url for url in later)  # the page would go on to ask for that
    assert page.locator("#joint-verdict").text_content() == "Fails"

    page.unroute("**/v1/joint")
    page.route("**/v1/joint", lambda route: route.abort())
    enter(page, force=-100)
    expect(page.locator("#joint-page .error")).to_contain_text("does not answer")
    expect(page.locator("#joint-result")).to_be_empty()
    page.unroute("**/v1/joint")
    page.get_by_role("button", name="Calculate").click()
    expect(page.locator("#joint-verdict")).to_have_text("Passes")


def test_inputs_survive_a_reload(page):
    enter_joint(page, KT | STEEL | FACTORS | {"gap": -30})
    before = page.locator("#joint-result").text_content()
    page.reload()
    settled(page)
    assert page.locator("#joint-result").text_content() == before
    expect(field(page, "grade")).to_have_value("S420")
    for damaged in ("{", '{"family": "gone", "angle": [], "model": "deleted@1"}'):
        page.evaluate("text => localStorage.setItem('krigtruss.joint', text)", damaged)
        page.reload()
        expect(page.locator("#joint-result")).to_contain_text("from y-stiffness")


def test_bad_input_is_named_and_stays_text(page):
    for name, typed, words, mended in (
        ("brace", "<img src=x onerror=alert(1)>", "<img src=x", "100x100x6"),
        ("angle", "", "fill this in", "60"),
        ("angle", "120", "5 to 90", "60"),
        ("force", "1,200", "write 1200 or 1.200", ""),
        ("force", "0x10", "not a number", "−120,5"),
    ):
        enter(page, **{name: typed})
        expect(page.locator("#joint-page .error")).to_contain_text(words)
        expect(field(page, name)).to_have_attribute("aria-invalid", "true")
        expect(page.locator("#joint-result")).to_be_empty()
        shot(page, "refused")
        field(page, name).fill(mended)
    expect(page.locator("#joint-checks")).to_contain_text("N_Ed = -120.5 kN")
    expect(page.locator("#joint-form [aria-invalid]")).to_have_count(0)


def test_the_stiffness_with_its_interval_and_domain(page):
    def spans(*found):
        return [f"{one['lower']:.4g} to {one['upper']:.4g}" for one in found]

    result = page.locator("#joint-result")
    enter(page, weld=5, chord_force=-400)
    lone = krigtruss.stiffness(**Y, weld=5, chord_force=-400)
    expect(page.locator("#stiffness")).to_have_text(f"{lone['S_ini']:.4g} kNm/rad")
    expect(result).to_contain_text(f"95 % interval {spans(lone)[0]}, from y-stiffness-fillet")
    expect(page.get_by_role("img", name="S_ini, kNm/rad against angle")).to_be_visible()
    enter(page, angle=15)
    expect(result).to_contain_text("this is the component formula")

    enter(page, family="K", angle=60, brace2="90x90x5")
    pair = krigtruss.stiffness(**Y, brace2="90x90x5", angle2=45, gap=30, chord_force=-400)
    first, second = (brace["S_ini"] for brace in pair["braces"])
    expect(page.locator("#stiffness")).to_have_text(f"{first['value']:.4g} and {second['value']:.4g} kNm/rad")
    for words in (*spans(first, second), "Inside the domain", "modelled with butt welds"):
        expect(result).to_contain_text(words)
    expect(page.get_by_role("img", name="S_ini, kNm/rad against gap")).to_be_visible()
    enter(page, gap=2000)
    expect(result).to_contain_text("these are two separate Y joints")
    expect(result).not_to_contain_text("95 % interval")
    enter(page, family="Y", brace="160x160x8")
    expect(page.locator("#no-stiffness")).to_contain_text("wider than the chord")
    expect(page.locator("#joint-verdict")).to_have_text("Outside the range of validity")


def test_the_drawing_is_to_scale(page):
    def outlines(joint):
        enter_joint(page, joint)
        drawn = page.locator("#joint-result [data-part]").evaluate_all(
            "all => all.map((one) => [one.dataset.part, [...one.points].map(({x, y}) => [x, -y])])"
        )
        parts = {name: np.array(points) for name, points in drawn}
        scale = np.ptp(parts["chord"][:, 1]) / 150
        return {name: (points - parts["chord"][0]) / scale for name, points in parts.items()}

    parts = outlines(K)
    for name, depth, angle in (("brace 1", 100, 120), ("brace 2", 90, 45)):
        left, right, tip, other = parts[name]
        assert (left[1], right[1], np.linalg.norm(tip - other)) == pytest.approx((0, 0, depth), abs=0.01)
        assert np.degrees(np.arctan2(*(tip - right)[::-1])) == pytest.approx(angle, abs=0.01)
    assert parts["brace 2"][0, 0] - parts["brace 1"][1, 0] == pytest.approx(30, abs=0.01)

    parts = outlines(LAPPED)
    assert parts["brace 1"][1, 0] - parts["brace 2"][0, 0] == pytest.approx(0.5 * 90 * 2**0.5, abs=0.01)
    assert list(parts)[:2] == ["brace 2", "brace 1"]  # the wider brace is whole, so it is painted last
