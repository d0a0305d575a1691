"""Models as other programs write them. The expected reactions come from statics."""

import copy
import io
import tomllib
import zipfile

import numpy as np
import openpyxl
import pytest

import krigtruss
from optimise.exchange.from_saf import entries, truss_from_saf

NODES, MEMBERS, SUPPORTS = "StructuralPointConnection", "StructuralCurveMember", "StructuralPointSupport"
SECTIONS, STEELS, HINGES = "StructuralCrossSection", "StructuralMaterial", "RelConnectsStructuralMember"
CASES, GROUPS, MIXES = "StructuralLoadCase", "StructuralLoadGroup", "StructuralLoadCombination"
LINES, POINTS, MOMENTS = "StructuralCurveAction", "StructuralPointAction", "StructuralPointMoment"
FREE = dict.fromkeys(("ux", "uy", "uz", "fix", "fiy", "fiz"), "Free")
RIGID = dict.fromkeys(FREE, "Rigid")
PLACES = {"A": (0, 1), "B": (2, 1), "C": (4, 1), "D": (6, 1), "E": (1, 0), "F": (3, 0), "G": (5, 0)}
X, Y, Z = np.eye(3)


def xyz(vector):
    return {f"Coordinate {axis}": float(value) for axis, value in zip("XYZ", vector, strict=True)}


def line(member="upper", value=-2.0, **more):
    row = {
        "Name": "q",
        "Force action": "On beam",
        "Distribution": "Uniform",
        "Direction": "Z",
        "Value 1": value,
    }
    row |= {"Member": member, "Load case": "G", "Coordinate system": "Global", "Location": "Length"}
    row |= {
        "Coordinate definition": "Relative",
        "Origin": "From start",
        "Extent": "Full",
        "Start point": 0,
        "End point": 1,
    }
    return row | {key.replace("_", " "): item for key, item in more.items()}


def point(value=-10.0, **more):
    row = {"Name": "P", "Direction": "Z", "Value": value, "Load case": "G", "Coordinate system": "Global"}
    row |= {"Force action": "On beam" if "Position_x" in more else "In node", "Reference node": "B"}
    row |= {"Reference member": "upper", "Origin": "From start", "Coordinate definition": "Absolute"}
    return row | {key.replace("_", " "): item for key, item in more.items()}


def case(name, action="Variable", kind="Static", group="Q"):
    return {"Name": name, "Action type": action, "Load group": group, "Load type": kind}


def mix(name, factors, category="ULS (Ultimate Limit State)", kind="Linear"):
    row = {"Name": name, "Category": category, "Type": kind}
    for i, (load, factor) in enumerate(factors.items(), 1):
        row |= {f"Load factor {i}": factor, f"Multiplier {i}": 1, f"Load case name {i}": load}
    return row


def warren(along=X, up=Z, origin=(0, 0, 0), vertical="Z"):
    """6 m by 1 m, under 2 kN/m. The top chord is one member, and the bottom one a polyline from the right."""
    side = np.cross(up, along)
    bars = [("upper", "A; D", "top"), ("lower", "G; F; E", "low")]
    bars += [(a + b, f"{a}; {b}", "web") for a, b in ("AE", "EB", "BF", "FC", "CG", "GD")]
    held = dict.fromkeys(("ux", "uy", "uz"), "Rigid")
    sliding = {f"u{'xyz'[np.abs(along).argmax()]}": "Free"}
    tube = {"Material": "S", "Cross-section type": "Parametric", "Shape": "Tube"}
    return {
        "Model": {
            "Global coordinate system": f"{vertical} vertical",
            "LCS of cross-section": "ZYX",
            "System of units": "Metric",
        },
        STEELS: [{"Name": "S", "Type": "Steel", "Quality": "S 355 J2H"}],
        SECTIONS: [
            tube | {"Name": "top", "Parameters": "120; 80; 5; 10; 5"},
            {"Name": "low", "Material": "S", "Cross-section type": "Manufactured", "Profile": "SHS80/80/4.0"},
            tube | {"Name": "web", "Parameters": "50; 50; 3; 6; 3"},
        ],
        NODES: [{"Name": name, **xyz(origin + x * along + y * up)} for name, (x, y) in PLACES.items()],
        MEMBERS: [
            {"Name": name, "Cross section": section, "Nodes": nodes, "LCS": "y by vector", **xyz(side)}
            | {"Internal nodes": "B; C" if name == "upper" else None}
            for name, nodes, section in bars
        ],
        SUPPORTS: [
            FREE | held | {"Name": "pin", "Node": "A"},
            FREE | held | sliding | {"Name": "roller", "Node": "D"},
        ],
        GROUPS: [{"Name": "P", "Relation": "Standard"}, {"Name": "Q", "Relation": "Exclusive"}],
        CASES: [case("G", "Permanent", "Others", "P")],
        LINES: [line(Direction=vertical[-1], value=2.0 if "minus" in vertical else -2.0)],
    }


def saved(model):
    book = openpyxl.Workbook()
    for title, rows in model.items():
        sheet = book.create_sheet(title)
        if isinstance(rows, dict):
            lines = rows.items()
        else:
            header = list(dict.fromkeys(key for row in rows for key in row))
            lines = [header, *([row.get(key) for key in header] for row in rows)]
        for one in lines:
            sheet.append(one)
    book.save(file := io.BytesIO())
    return file.getvalue()


def read(model, **options):
    """The truss file as a dictionary, and all that the import said."""
    truss = truss_from_saf(model if isinstance(model, bytes) else saved(model), name="m.xlsx", **options)
    return tomllib.loads(truss.text), " ".join(truss.left_out + truss.assumed)


def changed(sheet, index=0, model=None, **cells):
    model = model or warren()
    row = model[sheet] if sheet == "Model" else model[sheet][index]
    row |= {key.replace("_", " "): value for key, value in cells.items()}
    return model


def reactions(data, name="G"):
    (found,) = (one["reactions"] for one in krigtruss.check(data)["load_cases"] if one["name"] == name)
    return found[0]["H"], found[0]["R"], found[1]["R"]


def essence(data):
    return {key: data[key] for key in ("truss", "sections", "steel", "loads", "restraint")}


def test_a_model_becomes_the_truss_file_that_one_would_type():
    data, said = read(warren())
    members = {one["id"]: (one["start"], one["end"], one["role"]) for one in data["truss"]["members"]}
    assert len(members) == 11 and members["upper-2"] == ("B", "C", "top")
    assert members["lower-1"] == ("G", "F", "bottom") and members["AE"] == ("A", "E", "brace")
    assert data["sections"] == {"top": "120x80x5", "bottom": "80x80x4", "braces": "50x50x3"}
    assert data["steel"] == {"chords": "S355", "braces": "S355", "finish": "cold-formed"}
    assert data["loads"] == [
        {"name": "G", "kind": "permanent", "on": "top", "line_load": 2, "from": 0, "to": 6000}
    ]
    assert data["restraint"] == {"top": "none", "bottom": "none"} and data["truss"]["self_weight"]
    assert (
        "the weight of the truss is added" in said
        and "the weight of the truss is added" in data["project"]["notes"]
    )


@pytest.mark.parametrize(
    "place",
    [
        {"along": Y},
        {"up": Y, "vertical": "Y"},
        {"along": Z, "up": -Y, "vertical": "minus Y"},
        {"along": Y, "up": X, "vertical": "X"},
        {"along": np.array([0.8, -0.6, 0]), "origin": (30, 7, 12)},
        {"origin": (5e5, 6e6, 40)},
    ],
)
def test_any_vertical_plane_gives_the_same_file(place):
    assert essence(read(warren(**place))[0]) == essence(read(warren())[0])


def test_imperial_units():
    model = changed("Model", System_of_units="Imperial")
    for node in model[NODES]:
        node |= {key: 4 * value for key, value in node.items() if key != "Name"}
    changed(SECTIONS, 0, model, Parameters="6; 4; 0.25")
    changed(SECTIONS, 1, model, Profile="HSS4X4X1/4")
    changed(SECTIONS, 2, model, Shape="Pipe", Parameters="2.5; 0.125")
    changed(
        STEELS, 0, model, Quality="A500 C", E_modulus=29000, Unit_mass=490, Design_properties="1|50; 2|62"
    )
    changed(SUPPORTS, 1, model, uz="Flexible", Stiffness_Z=1000)
    model[POINTS] = [point(-1, Position_x=10)]
    model[MOMENTS] = [point(6, Direction="My")]
    data, _ = read(model)
    assert data["sections"] == {
        "top": "152.4x101.6x6.35",
        "bottom": "101.6x101.6x5.91",
        "braces": "CHS 63.5x3.175",
    }
    assert data["steel"]["chords"] == "S275MH" and data["truss"]["supports"][1]["stiffness"] == pytest.approx(
        14.594, rel=1e-4
    )
    kips = np.array([0, 24 + 14 / 24 - 6 / 24, 24 + 10 / 24 + 6 / 24])
    assert reactions(data) == pytest.approx(kips * 4.448222, abs=1e-3)


SLOPE = 2**0.5  # the length of a diagonal


@pytest.mark.parametrize(
    ("sheet", "load", "expected", "note"),
    [
        (
            LINES,
            line(Coordinate_definition="Absolute", Origin="From end", End_point=1.5),
            (0, 0.375, 2.625),
            "",
        ),
        (LINES, line("lower", End_point=0.75), (0, 2.5, 3.5), ""),
        (LINES, line(value=0, Distribution="Trapez", Value_2=-6), (0, 6, 12), "tapering loads q"),
        (LINES, line(value=0, Distribution="Trapez", Value_2=-6, Origin="From end"), (0, 12, 6), "tapering"),
        (LINES, line("lower", Coordinate_system="Local"), (0, -4, -4), "weights G act upwards"),
        (
            LINES,
            line(Direction="Vector", **{"Vector 1(X;Y;Z)": "(1; -0; -2)"}),
            (-6, 6, 6),
            "along their members",
        ),
        (LINES, line("AE", Location="Projection"), (0, 11 / 6, 1 / 6), ""),
        (LINES, line("AE"), (0, 11 / 6 * SLOPE, SLOPE / 6), ""),
        (LINES, line("AE", Coordinate_system="Local"), (2, 5 / 3, 1 / 3), ""),
        (
            LINES,
            line("AE", 3, Direction="X", Location="Projection"),
            (-3, 0.25, -0.25),
            "projected on the height",
        ),
        (LINES, line("EB", -0.2), (0, 0.15 * SLOPE, 0.05 * SLOPE), "go to the ends of their members"),
        (LINES, line(value=-100, Start_point=0.495, End_point=0.505), (0, 3, 3), "short line loads q"),
        (POINTS, point(-6), (0, 4, 2), ""),
        (POINTS, point(6, Direction="X", Reference_node="F"), (-6, 1, -1), ""),
        (POINTS, point(-6, Position_x=0.5, Delta_x=1, **{"Repeat (n)": 3}), (0, 13.5, 4.5), ""),
        (
            POINTS,
            point(-6, Position_x=0.25, Coordinate_definition="Relative", Origin="From end"),
            (0, 1.5, 4.5),
            "",
        ),
        (POINTS, point(-6, Position_x=0.05), (0, 5.95, 0.05), "shared between x = 0 and 100"),
        (MOMENTS, point(3, Direction="My", Position_x=2.5), (0, -0.5, 0.5), "pairs of forces"),
    ],
)
def test_each_kind_of_load_gives_the_reactions_of_statics(sheet, load, expected, note):
    data, said = read(warren() | {LINES: []} | {sheet: [load]})
    assert reactions(data) == pytest.approx(expected, abs=2e-3) and note in said


def test_loads_that_repeat_add_up_and_keep_their_cases():
    model = warren() | {LINES: [line(), line(), line(Load_case="S")], POINTS: [point(-3), point(-3)]}
    model[CASES] += [case("S", kind="Snow"), case("empty")]
    data, said = read(model)
    assert reactions(data) == pytest.approx((0, 16, 14)) and reactions(data, "S") == pytest.approx((0, 6, 6))
    assert "The load cases empty, which have no loads" in said


def test_a_load_that_the_file_would_lose_is_caught(monkeypatch):
    monkeypatch.setattr(entries.Entries, "_couple", lambda *_: None)
    with pytest.raises(krigtruss.InputError, match="would not add up to the same"):
        read(warren() | {MOMENTS: [point(3, Direction="My")]})


def test_an_upward_weight_does_not_pass():
    result = krigtruss.check(read(changed(LINES, Value_1=0.5))[0])
    assert not result["feasible"] and "upwards" in result["governing"]


def loaded():
    model = warren()
    model[CASES] += [
        case("own", "Permanent", "Self weight", "P"),
        case("S", kind="Snow"),
        case("W", kind="Wind"),
    ]
    model[LINES] += [line(Load_case="S"), line(value=3, Load_case="W")]
    return model


def ultimate(data):
    return [
        one["factors"] for one in krigtruss.check(data)["combinations"] if one["limit_state"] == "ultimate"
    ]


def test_combinations_are_linear_envelopes_or_those_of_the_code():
    factors = {"G": 1.2, "own": 1.1, "S": 1.5, "W": 1.4}
    base = {"G": 1.2, "self-weight": 1.1}
    linear = mix("c", factors) | {"Multiplier 2": 2}
    assert ultimate(read(loaded() | {MIXES: [linear]})[0]) == [
        base | {"S": 1.5, "W": 1.4, "self-weight": 2.2}
    ]
    envelope = read(loaded() | {MIXES: [mix("c", factors, kind="Envelope")]})[0]
    assert ultimate(envelope) == [base, base | {"S": 1.5}, base | {"W": 1.4}]
    by_code = mix("c", factors, "According national standard") | {
        "National standard": "EN-ULS (STR/GEO) Set B"
    }
    found = ultimate(read(loaded() | {MIXES: [by_code]})[0])
    assert {"G": 1, "self-weight": 1, "W": 1.5} in found and not any({"S", "W"} <= set(one) for one in found)


def test_a_case_that_no_combination_has_is_still_checked():
    frequent = mix("s", {"G": 1, "own": 1, "S": 0.2, "W": 0.2}, "SLS (Serviceability Limit State)")
    data, said = read(loaded() | {MIXES: [mix("c", {"G": 1.2, "own": 1.2, "S": 1.7}), frequent]})
    every = [one["factors"] for one in data["combinations"]]
    assert every[0]["S"] == 1.7 and "has the whole of W" in said
    assert {"G": 1, "self-weight": 1, "W": 1.5} in every and {"G": 1, "self-weight": 1, "S": 1} in every


def test_self_weight_counts_once_however_it_is_given():
    model = warren()
    model[CASES].append(case("Self weight", "Permanent", "Standard", "P"))
    kilograms = {"top": 14.4, "low": 9.22, "web": 4.25}  # per metre, EN 10219-2
    model[LINES] += [
        line(one["Name"], -kilograms[one["Cross section"]] * 0.00981, Load_case="Self weight")
        for one in model[MEMBERS]
    ]
    model[MIXES] = [mix("c", {"G": 1.2, "Self weight": 1.1})]
    assert ultimate(read(model)[0]) == [{"G": 1.2, "self-weight": 1.1}]
    assert ultimate(read(warren() | {MIXES: [mix("c", {"G": 1.2})]})[0]) == [{"G": 1.2, "self-weight": 1.2}]


def test_sections_follow_the_local_axes():
    turned = changed(MEMBERS, LCS_Rotation=90)
    sideways = changed("Model", **{"LCS of cross-section": "MinusYZX"})
    by_point = changed(MEMBERS, LCS="z by point", **xyz((3, 5, 1)))
    for model in (turned, sideways, by_point):
        assert read(model)[0]["sections"]["top"] == "80x120x5"
    rolled = changed(SECTIONS, Shape="I rolled", Parameters="200; 100; 8.5; 5.6; 12")
    assert read(rolled)[0]["sections"]["top"] == "IPE 200"


@pytest.mark.parametrize(
    "model",
    [
        changed(SECTIONS, Shape="Angle"),
        changed(SECTIONS, **{"Cross-section type": "Manufactured"}, Profile="100x100x10", Form_code=4),
        changed(MEMBERS, LCS_Rotation=45),
        changed(
            MEMBERS,
            0,
            changed(SECTIONS, Shape="I rolled", Parameters="200; 100; 8.5; 5.6; 12"),
            LCS_Rotation=90,
        ),
        warren() | {LINES: []},
    ],
)
def test_a_file_that_lacks_a_section_or_its_loads_cannot_be_checked(model):
    with pytest.raises(krigtruss.InputError, match=r"no single section|loads"):
        krigtruss.check(read(model)[0])


@pytest.mark.parametrize(
    ("cells", "grade"),
    [
        ({"Quality": "Steel"}, "S235"),
        ({"Quality": "S420MH"}, "S420"),
        ({"Quality": "S355 NH"}, "S355MH"),
        ({"Design_properties": "1|355; 2|490"}, "S355MH"),
        ({"Design_properties": "1|300"}, "S275"),
    ],
)
def test_the_grade_is_never_stronger_than_the_model_says(cells, grade):
    assert read(changed(STEELS, **cells))[0]["steel"]["chords"] == grade


def test_supports_and_restraints():
    model = warren()
    on_beam = {
        "Boundary condition": "On beam",
        "Member": "upper",
        "Coordinate system": "Global",
        "Origin": "From end",
    }
    model[SUPPORTS] += [
        FREE
        | {"Name": "purlin", "uy": "Rigid", "Coordinate definition": "Absolute", "Position x": 1.5}
        | on_beam,
        FREE | {"Name": "tie", "Node": "F", "uy": "Flexible", "Stiffness Y": 2},
        FREE | {"Name": "roller", "Node": "D", "ux": "Flexible", "Stiffness X": 7, "fiy": "Rigid"},
    ]
    data, said = read(model)
    assert data["truss"]["supports"][1] == {"node": "D", "type": "roller", "horizontal_stiffness": 7}
    springs = [{"on": "bottom", "at": ["F"], "lateral": 2}]
    assert data["restraint"] == {
        "top": [4500],
        "bottom": ["F"],
        "method": "eigenvalue",
        "supports": "lateral",
        "springs": springs,
    }
    assert "The clamping of the supports at D" in said
    flat = changed(SUPPORTS, 1, changed(SUPPORTS, uy="Free"), uy="Free")
    assert any("top chord needs bracing" in text for text in krigtruss.check(read(flat)[0])["conditions"])


def test_members_are_joined_as_they_lie():
    model = changed(MEMBERS, Internal_nodes=None)
    model[NODES] += [{"Name": "mid", **xyz((1.5, 0, 0.5))}, {"Name": "B2", **xyz((2, 0, 1.0002))}]
    model[MEMBERS].append(model[MEMBERS][3] | {"Name": "rest", "Nodes": "B2; mid"})
    data, said = read(changed(MEMBERS, 3, model, Nodes="E; mid"))
    assert essence(data) == essence(read(warren())[0])
    assert "B on upper" in said and "B2 with B" in said and "run through mid" in said


def test_pins_stay_pins():
    hinges = [
        RIGID | {"Name": one["Name"], "Member": one["Name"], "Position": "Both", "fiy": "Free"}
        for one in warren()[MEMBERS][2:]
    ]
    assert read(warren() | {HINGES: hinges})[0]["truss"]["joints"] == "pinned"
    hinges[0]["Position"] = "End"
    assert read(warren() | {HINGES: hinges})[0]["truss"]["joints"] == "semi-rigid"


def test_a_workbook_as_people_keep_it():
    book = openpyxl.load_workbook(
        io.BytesIO(saved(changed(LINES, Value_1=" -2,0 ", Load_case="G ", Direction="z")))
    )
    for sheet in book.worksheets[1:]:
        for cell in sheet[1] if sheet.title != "Model" else ():
            cell.value = cell.value.upper().replace(" ", "") + " [m]" * cell.value.startswith("Coordinate X")
        sheet.insert_rows(1, 2)
        sheet.insert_cols(1)
        sheet["A1"] = "Hall 2"
    book.save(file := io.BytesIO())
    assert essence(read(file.getvalue())[0]) == essence(read(warren())[0])


def with_member(name, nodes):
    model = warren()
    model[MEMBERS].append(model[MEMBERS][2] | {"Name": name, "Nodes": nodes})
    return model


_ECCENTRIC = "Analysis {} Eccentricity of Beg Node"
REFUSED = {
    "node 'F' lies 40 mm off": changed(NODES, 5, Coordinate_Y=0.04),
    "node 'D' lies 300 mm off": changed(NODES, 3, Coordinate_Y=0.3),
    "not plane.*Y vertical": changed("Model", Global_coordinate_system="Y vertical"),
    "'System of units' has no value": changed("Model", System_of_units=None),
    "says kip/ft, but a metric": warren() | {LINES: [line(**{"Value 1 [kip/ft]": -2}) | {"Value 1": None}]},
    r"row 2 \(q\): it acts out of the plane.*--without \"G\"": changed(LINES, Direction="Y"),
    "twists it": changed(LINES, Eccentricity_ey=50),
    "'Value 1' must be a number": changed(LINES, Value_1="heavy"),
    "'Value 1' has no value": changed(LINES, Value_1=None),
    "may be a decimal or a thousand": changed(LINES, Value_1="-1,500"),
    "formulas without values": changed(LINES, Eccentricity_ey="=25*2"),
    "no 'uper'.*did you mean 'upper'": changed(LINES, Member="uper"),
    "no 'H' in the sheet StructuralLoadCase": changed(LINES, Load_case="H"),
    "600000 mm along": changed(LINES, End_point=100),
    "which span": changed(LINES, Extent="Span"),
    "projected load in a sloping or local": changed(LINES, Location="Projection", Coordinate_system="Local"),
    "bends the member EB": changed(LINES, Member="EB"),
    "turns the truss out of its plane": warren() | {MOMENTS: [point(Direction="Mx")]},
    "on no member": warren()
    | {NODES: [*warren()[NODES], {"Name": "N", **xyz((3, 0, 4))}], POINTS: [point(Reference_node="N")]},
    "no header": warren() | {POINTS: {"P1": -10}},
    "this kind of load": warren() | {"StructuralCurveActionThermal": [{"Name": "T", "Load case": "G"}]},
    "sheet Extra loads.*this kind of load": warren() | {"Extra loads": [point()]},
    "this kind of object": warren() | {"RelConnectsRigidLink": [{"Name": "R", "Nodes": "A; E"}]},
    "seismic": changed(CASES, Action_type="Variable", Load_type="Seismic"),
    "is negative": warren() | {MIXES: [mix("c", {"G": -1})]},
    "limit of 200 combinations": warren() | {MIXES: [mix(f"c{i}", {"G": 1 + i / 999}) for i in range(201)]},
    "100 entries": warren() | {POINTS: [point(-1 - i, Position_x=1 + i / 30) for i in range(101)]},
    "is curved": changed(MEMBERS, Segments="Circular Arc"),
    "'Tension only'": changed(MEMBERS, 3, Behaviour_in_analysis="Tension only"),
    "section varies": changed(MEMBERS, Arbitrary_definition="AD1"),
    "system line": changed(MEMBERS, System_line="Top"),
    "chord that lies off its nodes": changed(MEMBERS, **{_ECCENTRIC.format("Z"): 60}),
    "eccentric out of the plane": changed(MEMBERS, 3, **{_ECCENTRIC.format("Y"): 10}),
    "eccentric at A": changed(MEMBERS, 2, **{_ECCENTRIC.format("Z"): 30}),
    "it crosses 'x'": with_member("x", "A; F"),
    "an earlier row has the same name": with_member("AE", "A; F"),
    "lets its member slide": warren() | {HINGES: [FREE | {"Name": "h", "Member": "AE", "Position": "End"}]},
    "'Timber'": changed(STEELS, Type="Timber"),
    "stainless": changed(STEELS, Quality="1.4301"),
    "give the rest as a load": changed(STEELS, Unit_mass=9000),
    "its E is 70000": changed(STEELS, E_modulus=70000),
    "free to move sideways": changed(SUPPORTS, 1, uy="Free"),
    "'Non linear'": changed(SUPPORTS, uz="Non linear"),
    "nothing supports": warren() | {SUPPORTS: []},
    "marks 'StructuralLoad' as ignored": changed("Model", Ignored_groups="StructuralLoad"),
    "format 2 is newer": warren() | {"krigtruss settings": [{"Name": "format", "Value": 2}]},
    "no such setting": warren() | {"krigtruss settings": [{"Name": "surrogates.models", "Value": '"a.ktm"'}]},
    "StructuralCurveMember is missing": warren() | {MEMBERS: []},
    "not an xlsx workbook": b"Name;X\nA;1\n",
}
REFUSED["says kip/ft, but a metric"][LINES][0].pop("Value 1")


@pytest.mark.parametrize("cause", REFUSED)
def test_what_cannot_be_imported_safely_is_refused(cause):
    with pytest.raises(krigtruss.InputError, match=f"^m.xlsx: .*{cause}"):
        read(REFUSED[cause])


def test_the_limits_of_a_workbook_hold():
    with zipfile.ZipFile(file := io.BytesIO(saved(warren())), "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/more.xml", "<row/>" * 300_000)
    with pytest.raises(krigtruss.InputError, match="limit of 200,000 rows"):
        read(file.getvalue())


def test_the_command_says_what_it_did_and_loses_no_file(cli, tmp_path):
    model, out = tmp_path / "m.xlsx", tmp_path / "t.toml"
    gusty = changed(LINES, 2, loaded(), Direction="Y") | {"Remarks": [{"Name": "x"}]}
    model.write_bytes(content := saved(changed("Model", 0, copy.deepcopy(gusty), Name='Hall\n[x]\n"2"')))
    out.write_text("mine")
    assert cli("import", model, "--out", out).status == 2 and out.read_text() == "mine"
    assert "is also an input" in cli("import", model, "--out", model).err and model.read_bytes() == content
    assert "no load case 'w'" in cli("import", model, "--out", out, "--without", "w").err
    run = cli("import", model, "--out", out, "--without", "W")
    assert run.status == 0 and "'S', snow: 1 load, in all 12.00 kN down" in run.out
    comments = " ".join(
        " ".join(line[1:] for line in out.read_text().splitlines() if line.startswith("#")).split()
    )
    said = [line for line in run.out.splitlines() if line.startswith(("Left out", "Assumed"))]
    assert all(line in comments for line in said) and "load cases W" in said[0] and "Remarks" in said[1]
    result = krigtruss.check(out)
    assert result["name"] == 'Hall [x] "2", without W'
    assert result["conditions"][0] == "Load cases are missing: the import left out W."
    assert result["conditions"][1].startswith("The import must be reviewed")
    assert krigtruss.import_saf(model, out=out, without="W")["kept"] == {}
    assert (tmp_path / "kept-1-t.toml").read_text() == "mine" and len(list(tmp_path.iterdir())) == 3
