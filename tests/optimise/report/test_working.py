"""Every number of a worked check can be followed from the printed page, and from nothing else."""

import html
import math
import re
from collections import Counter

import pytest

import krigtruss
from optimise.report import render_html
from optimise.report.text import rounded_up
from optimise.result import entries
from optimise.result.working.sheet import DISAGREES
from steelwork.checks import pick
from steelwork.editions.en2005 import Edition

SIZES = {"kN": 1e3, "kNm": 1e6, "kNm/rad": 1e6}
FUNCTIONS = {"min": min, "max": max, "abs": abs, "exp": math.exp, "sqrt": math.sqrt, "π": math.pi}
FUNCTIONS |= {
    name: lambda angle, name=name: getattr(math, name)(math.radians(angle)) for name in ("sin", "cos")
}
FUNCTIONS["cot"] = lambda angle: 1 / math.tan(math.radians(angle))
# What a checker takes from the drawings, the steel, the standards' tables or the analysis
INPUTS = re.compile(
    r"[hbdtr]\d?|tw|θ[\ds]|g|g12|g23|L|Lr|L[AB]\d"  # sizes
    r"|A\d?|I[yztw]|I[AB]\d|Wt|W(el|pl)\d?(_[yz])?"  # the table of section properties
    r"|f[yu]\d?(_k)?|E|G|βw|Cf\d?|γM\d|γfit|α(y|z|w|LT)"  # steel, factors and buckling curves
    r"|[NVM]\w*_Ed|[NM]0[ab]|N_far|Mh2?|Ms|α_?(cr|op)|kN|Sj_\w+|[NM]_lower"  # the analysis and the surrogates
)
SNOW = {"kind": "snow", "line_load": 25.0}
HUNG = {"kind": "permanent", "point_load": 150.0, "on": "bottom", "at": "B1"}
UPLIFT = {"kind": "wind", "line_load": -30.0, "direction": "normal"}
FREE = {"top": 3000, "bottom": "none", "method": "eigenvalue"}


def girder(top, bottom, braces, *, loads=(SNOW, HUNG), sections=(), **keys):
    """Partial factors that all differ, so that none can stand for another."""
    tables = {key: keys.pop(key) for key in list(keys) if isinstance(keys[key], dict)}
    return {
        "truss": {"span": 6000, "height": 1200, "panels": 3, "joints": "rigid"} | keys,
        "sections": {"top": top, "bottom": bottom, "braces": braces} | dict(sections),
        "factors": {"gamma_M0": 1.05, "gamma_M1": 1.1, "gamma_M5": 1.15},
        "loads": list(loads),
    } | tables


def triangle(**tables):
    nodes = [{"id": name, "x": x, "y": y} for name, x, y in (("a", 0, 0), ("b", 4000, 0), ("c", 2000, 1700))]
    roles = {"ab": "bottom", "ac": "top", "cb": "top"}
    members = [{"id": ends, "start": ends[0], "end": ends[1], "role": role} for ends, role in roles.items()]
    supports = [{"node": "a", "type": "pin"}, {"node": "b", "type": "roller"}]
    truss = {"nodes": nodes, "members": members, "supports": supports}
    return {"truss": truss, "sections": {"chords": "100x100x5"}, "loads": [SNOW]} | tables


TRUSSES = {
    "springs": girder(
        "120x80x5", "100x100x4", "60x60x3", joints="semi-rigid", surrogates={"resistance_check": True}
    ),
    "wide braces and uplift": girder(
        "140x100x4", "100x100x5", "90x90x4", loads=(SNOW, HUNG, UPLIFT), restraint=FREE, gaps={"B1": 150}
    ),
    "overlaps": girder(
        "120x120x5",
        "120x120x5",
        "60x80x4",
        sections={"D2": "90x90x5"},
        gaps={"B0": -65, "B1": -30},
        steel={"chords": "S700", "finish": "hot-finished"},
        rules={"buckling_lengths": "annex-bb", "rule_set": "garifullin"},
    ),
    "KT": girder("120x120x5", "120x120x5", "60x60x4", verticals=True, gaps={"B0": "overlap", "B1": 30}),
    "round": girder(
        "CHS 139.7x5", "CHS 114.3x4", "CHS 60.3x3", verticals=True, rules={"secondary_moments": True}
    ),
    "round by Szakály": girder(
        "CHS 139.7x5", "CHS 139.7x5", "CHS 76.1x4", layout="vierendeel", rules={"rule_set": "szakaly"}
    ),
    "round on flat": girder(
        "120x120x5", "HEA 140", "CHS 114.3x4", loads=(SNOW, UPLIFT), restraint=FREE | {"bottom": 2000}
    ),
    "I chords": girder("IPE 220", "HEA 140", "100x60x4", restraint={"top": 6000}, layout="pratt", panels=4),
    "frame by the draft": girder(
        "140x140x4", "140x140x6", "130x130x5", layout="vierendeel", rules={"rule_set": "pren2018"}
    ),
    "flat eaves": girder("120x120x5", "100x100x5", "60x60x4", layout="fink", panels=4, overhang=400),
    "stepped": girder(
        "100x100x5",
        "100x100x5",
        "50x50x4",
        sections={"end": "100x100x3"},
        groups={"end": ["TC1"]},
        restraint={"top": 6000},
    ),
    "knee": triangle(),
}


def plain(markup):
    """A formula as text again, with each subscript after a section sign."""
    markup = re.sub(r"<sub>(.*?)</sub>", lambda found: "§" + found[1].replace(",", "_"), markup)
    return html.unescape(re.sub(r"<[^>]+>", "", markup.replace("<sup>", "^")))


def as_python(formula):
    term = r"(?:[\w§]+|\d+)"
    code = re.sub(r"(?<![\w§.])(\d+)(?=[^\W\d]|√)", r"\1·", formula.replace("²", " ²"))
    code = re.sub(rf"sin ²({term})", r"sin \1 ²", code)
    code = re.sub(rf"(sin|cos|cot) ({term})", r"\1(\2)", code)
    code = re.sub(r"\|([^|]+)\|", r"abs(\1)", re.sub(rf"√({term})", r"√(\1)", code))
    for old, new in {"√": "sqrt", "²": "**2", "^": "**", "·": "*", "−": "-", "§": "_"}.items():
        code = code.replace(old, new)
    return compile(code, formula, "eval")


def as_number(text):
    """In N and mm, with the most that its last digit can hide."""
    digits, unit = re.fullmatch(r"(∞|[−\d.\u202f]+) ?(.*)", text).groups()
    value = math.inf if digits == "∞" else float(digits.replace("−", "-").replace("\u202f", ""))
    return value * SIZES.get(unit, 1), (5e-4 * abs(value) + 1e-6) * SIZES.get(unit, 1)


def workings(page):
    """Each as its inputs, (symbol, value), and its steps, (symbol, formula, value)."""
    for table in re.findall(r'<table class="working">.*?</table>', page, re.DOTALL):
        inputs = re.findall(r'"symbol">(.*?)</span> = <span class="value">(.*?)</span>', table)
        steps = re.findall(
            r'<td class="symbol">(.*?)</td>.*?"formula">(.*?)</td>.*?"value">(.*?)</td>', table
        )
        yield [[tuple(map(plain, row)) for row in rows] for rows in (inputs, steps)]


def follow(inputs, steps):
    """Do as a checker does: work out each line from the printed numbers above it."""
    known, rounding = dict(FUNCTIONS), {}
    for symbol, *formula, printed in inputs + steps:
        name, (value, slack) = symbol.replace("§", "_"), as_number(printed)
        assert name not in known, f"{symbol} has two meanings"
        if formula:
            code = as_python(formula[0])
            assert set(code.co_names) <= known.keys(), f"{formula[0]} has a symbol without a value"
            if math.isfinite(value):
                found = eval(code, {}, known)
                moved = (
                    known | {one: known[one] + rounding[one]} for one in code.co_names if one in rounding
                )
                allowed = (
                    slack + 1e-3 * (symbol == "U") + sum(abs(eval(code, {}, one) - found) for one in moved)
                )
                assert abs(found - value) <= 1.05 * allowed, (
                    f"{symbol} = {formula[0]} gives {found}, not {printed}"
                )
        known[name], rounding[name] = value, slack


@pytest.fixture(scope="module")
def results():
    """Each with the working of every check that a member or a joint meets, and not only of the highest."""
    every, accounts = [], entries.Accounts.__init__

    def and_all_others(self, model, found, count, work):
        accounts(self, model, found, count, work)
        for places, checks in found:
            for column, place in enumerate(places.tolist()):
                for line in checks.demands:
                    indices = [(c, 0, column) for c in range(model.truss.ultimate)]
                    index = max(indices, key=lambda index: pick(line.value, index))
                    if pick(line.value, index) > 1e-4:
                        every.append((line.name, work(place, checks, index, line)))

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(entries.Accounts, "__init__", and_all_others)
        return {name: krigtruss.check(truss) for name, truss in TRUSSES.items()}, every


@pytest.mark.parametrize("name", TRUSSES)
def test_the_printed_formulas_give_the_printed_numbers(results, name):
    result = results[0][name]
    page = render_html(result)
    printed = list(workings(page))
    assert len(printed) > len(result["checks"]) and DISAGREES not in page
    for inputs, steps in printed:
        follow(inputs, steps)
    last_lines = {steps[-1][2] for _, steps in printed}
    for parts in (result["members"], result["joints"]):
        highest = max(part["checks"][0]["utilisation"] for part in parts)
        assert rounded_up(highest, 3) in last_lines


def test_only_inputs_stand_without_a_formula(results):
    found, every = results
    welds = [joint.get("weld_working", []) for result in found.values() for joint in result["joints"]]
    steps = [step for working in [*(working for _, working in every), *welds] for step in working]
    given = {step["symbol"] for step in steps if not step["formula"] and "of no effect" not in step["note"]}
    assert not {symbol for symbol in given if not INPUTS.fullmatch(symbol)}
    assert not [step for step in steps if DISAGREES in step["note"]]
    derived = {re.sub(r"\d", "", step["symbol"]) for step in steps if step["formula"]}
    wanted = (
        "beff bep be_ov peff bw kyy kzy Cm kK kY kX κK kn_K Qf_wall kp kg n β βK γ χy χLT λz Av α ρ Lcr_y"
    )
    assert {*wanted.split(), "Lcr_z", "a", "a_req", "fb_X", "λov", "NK_lap", "Mop_dist"} <= derived


def test_the_trusses_above_meet_every_kind_of_check(results):
    kinds = Counter(
        re.sub(r", (brace|braces|heel|tube) \d( (and|to) \d)?", "", name) for name, _ in results[1]
    )
    assert set(kinds) == {
        "cross-section",
        "shear",
        "buckling in plane",
        "buckling out of plane",
        "lateral-torsional buckling",
        "holding the chords sideways",
        "interaction",
        "chord in gap",
        "chord face together",
        "chord web together",
        "chord face, three braces",
        "chord shear, three braces",
        "overlap shear",
        "joint taken at 30°",
        "brace without its heel",
        "surrogate resistance",
        "knee",
    }


def test_a_formula_that_drifts_from_the_check_is_caught_and_says_so(monkeypatch):
    monkeypatch.setattr(Edition, "stress_formula", "min(max(1.2 − 0.4·n/β, 0), 0.9)")
    page = render_html(krigtruss.check(TRUSSES["KT"]))
    assert DISAGREES in page
    with pytest.raises(AssertionError, match="gives"):
        for inputs, steps in workings(page):
            follow(inputs, steps)
