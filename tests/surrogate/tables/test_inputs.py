"""Which rows and columns of a table are trained on."""

import numpy as np
import pytest
from places import FIXTURES

from steelwork.errors import InputError
from steelwork.userfiles.tables import parse_table, read_table, to_csv
from surrogate.tables.failed_runs import markers
from surrogate.tables.inputs import with_categories
from surrogate.tables.samples import training_samples

CASES = FIXTURES / "tables"
L, H = np.random.default_rng(0).uniform([1000, 50], [3000, 150], (30, 2)).T
Y = (L / H) ** 3


def table(**columns):
    rows = zip(*(np.resize(values, 30).tolist() for values in columns.values()), strict=True)
    return parse_table(to_csv(columns, rows).encode(), name="t.csv")


def samples(**columns):
    return training_samples(table(**columns), ["y"])[0]


def with_value(values, value, at=(7,)):
    changed = np.array(values)
    changed[list(at)] = value
    return changed


def warned(found):
    return " ".join(note for note in found.notes if note.startswith("warning"))


def test_the_zero_of_a_failed_run_is_left_out_by_line_unless_asked_for():
    read = read_table(CASES / "failed_run.csv")
    (found,) = training_samples(read, ["y"])
    assert len(found.rows) == 39 and "1 row (line 9): 0 is far" in found.notes[0]
    assert len(training_samples(read, ["y"], keep_markers=True)[0].rows) == 40


@pytest.mark.parametrize("marker", [0, -1, -999, -9999.99, 999999, 1e30, -3.4e38])
@pytest.mark.parametrize("truth", [Y, -Y, 200 + L / 10 - H, 3 + np.sin(L / 300) + H / 100], ids=range(4))
@pytest.mark.parametrize("at", [(7,), (0, 4, 9, 15, 22, 29)])
def test_numbers_that_stand_for_no_result_are_left_out(marker, truth, at):
    if truth.min() < marker < truth.max():
        return
    found = samples(L=L, h=H, y=with_value(truth, marker, at))
    assert sorted(set(range(2, 32)) - set(found.lines)) == [index + 2 for index in at]


@pytest.mark.parametrize(
    "columns",
    [
        {"F": [0, 1, 2, 3, 4], "h": H, "y": np.resize([0, 1, 2, 3, 4], 30) * Y},
        {"L": L, "h": H, "y": np.maximum(L - 10 * H - 600, 0)},
        {"L": L, "h": H, "y": np.maximum(L - 10 * H - 600, 0) ** 2},
        {"L": L, "h": H, "y": np.maximum(L - 10 * H - 600, 0) ** 1.5},
        {"L": L, "h": H, "y": np.maximum(L / H - 14, 0) ** 3},
        {"L": L, "h": H, "y": L - L.min()},
        {"L": L, "h": H, "y": with_value(L - 2000, 0)},
        {"L": L, "h": H, "y": L / L.max() * 999},
        {"L": L, "h": H, "y": Y * 1e22},
    ],
    ids=[
        "no load",
        "contact",
        "soft contact",
        "Hertz",
        "yield",
        "edge",
        "both signs",
        "a true 999",
        "large units",
    ],
)
def test_results_that_only_look_like_markers_are_kept(columns):
    assert len(samples(**columns).rows) == 30


@pytest.mark.parametrize("seed", range(20))
def test_a_zero_among_scattered_power_laws_is_found_wherever_it_is(seed):
    random = np.random.default_rng(seed)
    rows = random.uniform(1, 3, (25, 3))
    values = np.prod(rows ** random.uniform(-3, 3, 3), axis=1) * random.lognormal(0, 0.05, 25)
    sure, _ = markers(rows, with_value(values, 0, [values.argmin()]))
    assert np.flatnonzero(sure).tolist() == [values.argmin()]


@pytest.mark.parametrize(
    ("name", "good", "bad"),
    [
        ("status", "ok", "FAILED"),
        ("Job status", "completed", "not converged"),
        ("converged", 1, 0),
        ("Converged?", "yes", "no"),
        ("success", "TRUE", "FALSE"),
        ("failed", 0, 1),
        ("exit_code", 0, 201),
    ],
)
def test_a_column_may_say_that_a_run_failed_and_is_no_input(name, good, bad):
    found = samples(L=L, h=H, **{name: [good] * 9 + [bad]}, y=Y)
    assert found.inputs == ("L", "h") and "3 rows (lines 11, 21, 31): marked as failed" in found.notes[-1]


def test_a_status_in_numbers_is_not_guessed():
    found = samples(L=L, h=H, status=[0, 0, 1], y=Y)
    assert len(found.rows) == 30 and "--where 'status=VALUE'" in warned(found)


def test_an_input_of_minus_999_is_no_value():
    assert 9 not in samples(L=with_value(L, -999), h=H, y=Y).lines


def test_a_failed_run_does_not_cost_joints_their_features():
    found = samples(b0=H + 100, t0=[6, 8], b1=H, y=with_value(H**2, 0))
    assert found.joint is not None and len(found.rows) == 29


@pytest.mark.parametrize("name", ["Specimen", "Test no.", "sim_id", "Run #", "No"])
def test_a_specimen_number_is_left_out_by_name(name):
    found = samples(**{name: np.arange(101, 131)}, L=L, h=H, y=Y)
    assert found.inputs == ("L", "h") and found.notes == [
        f"columns left out as numbers of specimens or runs: {name}"
    ]


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        (
            {"koe": np.arange(30)[::-1], "L": L, "h": H, "y": Y},
            "koe became an input, but looks like a specimen",
        ),
        ({"L": L, "h": H, "m": L * H / 7, "y": Y}, "m became an input, but looks like another result"),
        ({"L": L, "h": H, "y": Y, "q": np.sin(L)}, "after the target"),
        ({"y": Y, "Max stress": np.sin(L), "L": L}, "by its name"),
    ],
)
def test_a_doubtful_input_gets_a_warning(columns, cause):
    assert cause in warned(samples(**columns))


def test_plain_inputs_get_no_warning():
    assert samples(y=Y, L=L, h=H, bolts=[2, 3, 4]).notes == []


def test_names_that_differ_in_case_are_different_inputs():
    (found,) = training_samples(read_table(CASES / "upper_and_lower_case.csv"), ["N"])
    assert found.inputs == ("D", "T", "d", "t") and found.rows[0].tolist() == [387.1, 10.4, 88.6, 5.8]


def test_a_fixed_width_table_keeps_its_header():
    (found,) = training_samples(read_table(CASES / "fixed_width.txt"), ["Eigenfrequency"])
    assert found.inputs[:2] == ("Beam length", "Beam depth") and "Effective mass" in warned(found)


def test_labels_are_one_however_they_are_typed_and_an_empty_one_costs_its_row():
    found = samples(
        L=L, grade=["S355", "s 355", "S355", "none", "S460"] * 5 + ["", "S460", "S460", "none", "S46O"], y=Y
    )
    assert found.categories == (("grade", ("none", "S355", "S460", "S46O")),)
    assert (
        "too few rows to learn S46O" in warned(found) and "(line 27): no label for grade" in found.notes[-1]
    )


def test_text_that_is_no_category_is_left_out_and_named():
    found = samples(
        name=[f"A{i}" for i in range(30)],
        L=L,
        fy=[355, 460],
        grade=["S355", "S460"],
        **{"failure mode": ["face", "wall", "face"], "comment": ["a", "b", "b"]},
        y=Y,
    )
    assert found.inputs == ("L", "fy") and "name, grade, failure mode, comment" in found.notes[0]


def test_numbers_are_labels_on_request():
    (found,) = training_samples(with_categories(table(L=L, case=[1, 2, 7], y=Y), ["case"]), ["y"])
    assert found.categories == (("case", ("1", "2", "7")),) and found.rows[:3, 1].tolist() == [0, 1, 2]


def test_joints_take_a_category_that_tells_their_rows_apart_and_warn_of_another():
    twice = np.repeat(H[:15], 2)
    assert samples(b0=twice + 100, t0=[8], b1=twice, weld=["butt", "fillet"], y=Y).inputs[-1] == "weld"
    assert "no account of weld" in warned(samples(b0=H + 100, t0=[8], b1=H, weld=["butt", "fillet"], y=Y))


def test_the_resistance_of_joints_takes_its_strength_from_the_grade():
    (found,) = training_samples(table(b0=H + 100, t0=[8], b1=H, grade=["S355J2H", "S 460"], N_pl=H), ["N_pl"])
    assert found.inputs[-1] == "fy" and found.rows[:2, -1].tolist() == [355, 460]


def test_a_category_is_no_target():
    with pytest.raises(InputError, match="a target cannot be a category"):
        samples(L=L, y=["a", "b"])


def test_invisible_signs_and_a_full_stop_make_no_other_label():
    found = samples(L=L, end=["pin\u200bned", "fixed", "pinned.", "Fixed"], y=Y)
    assert found.rows[:4, 1].tolist() == [1, 0, 1, 0]


@pytest.mark.parametrize("name", ["profile", "load mode", "Model type", "load_path", "WeldType"])
def test_a_category_is_not_taken_for_a_remark(name):
    assert samples(L=L, **{name: ["a", "b"]}, y=Y).inputs == ("L", name)


@pytest.mark.parametrize(
    "columns",
    [
        {"L": L, "rib": ["none", "5", "10"]},
        {"L": L, "rib": ["", "yes"]},
        {"L": np.repeat(L[:15], 2), "mode": ["push", "pull"]},
    ],
)
def test_labels_that_did_not_become_a_category_get_a_warning(columns):
    assert f"--categories '{list(columns)[1]}'" in warned(samples(**columns, y=Y))


@pytest.mark.parametrize(
    ("name", "good", "bad"),
    [
        ("status", "COMPLETED", "Exited with errors"),
        ("status", "completed without errors", "Analysis aborted"),
        ("FE status", "ok", "Job failed"),
        ("State", "Up to date", "Update required"),
        ("status", "done", "running"),
        ("Converged", "WAHR", "FALSCH"),
        ("converged", "T", "F"),
        ("ierr", 0, 3),
        ("Exclude", "no", "yes"),
    ],
)
def test_other_words_for_a_failed_run(name, good, bad):
    found = samples(L=L, h=H, **{name: [good] * 29 + [bad]}, y=Y)
    assert found.inputs == ("L", "h") and found.lines.tolist() == list(range(2, 31)) and not warned(found)


@pytest.mark.parametrize(
    ("name", "good", "odd"),
    [
        ("status", "ok", "hourglassing"),
        ("status", "ok", ""),
        ("outcome", "ok", "weld failure"),
        ("Remarks", "", "did not converge"),
        ("note", "no errors", "aborted at 60 %"),
    ],
)
def test_a_doubtful_status_or_remark_keeps_its_row_with_a_warning(name, good, odd):
    found = samples(L=L, h=H, **{name: [good] * 29 + [odd]}, y=Y)
    assert len(found.rows) == 30 and "kept 1 row (line 31)" in warned(found)


@pytest.mark.parametrize("marker", [1e10, -1e8, -32768])
def test_penalties_and_the_ends_of_integers_are_markers(marker):
    assert 9 not in samples(L=L, h=H, y=with_value(Y, marker)).lines


def test_a_row_of_zeros_is_a_missed_run_unless_the_others_come_near_it():
    assert 9 not in samples(L=with_value(L, 0), h=with_value(H, 0), y=with_value(Y, 0)).lines
    first, second = with_value(L - 1000, 0), with_value(H - 50, 0)
    assert 9 in samples(F1=first, F2=second, y=first + 3 * second).lines


@pytest.mark.parametrize(
    ("name", "values", "cause"),
    [
        ("Specimen", np.repeat(range(15), 2), "specimen or run number"),
        ("Test ID", [1.1, 1.2, 2.1, 2.2], "specimen or run number"),
        ("seed", np.round(L), "specimen or run number"),
        ("RF2", np.sin(L), "another result"),
        ("Ultimate load", np.sin(L), "another result"),
        ("support", [1, 2, 3], "--categories 'support'"),
        ("steel", [1.4301, 1.4404, 1.4462], "--categories 'steel'"),
        ("mesh", ["coarse", "fine"], "no account of mesh"),
        ("case", [1, 2, 3], "no account of case"),
        ("grade", ["S355", "355", "S460"], "355, S355 are separate labels"),
        ("section", ["100x5", "100×5.0"], "are separate labels"),
    ],
)
def test_a_column_that_is_not_what_it_seems_gets_a_warning(name, values, cause):
    assert cause in warned(samples(L=L, h=H, **{name: values}, y=Y))


@pytest.mark.parametrize(
    ("name", "labels"),
    [("grade", ("2205", "304", "316L")), ("grade", ("355M", "355N", "460N")), ("bolt", ("10.9S", "8.8S"))],
)
def test_labels_that_look_like_numbers_or_units_lose_no_row(name, labels):
    found = samples(L=L, **{name: labels}, y=Y)
    assert found.categories == ((name, labels),) and len(found.rows) == 30
