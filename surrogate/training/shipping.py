"""Rebuild the shipped models from `training_data/`: `python -m surrogate.training.shipping [NAME ...]`."""

import argparse
import csv
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from steelwork.errors import InputError
from steelwork.sections import outer_radius
from steelwork.userfiles.files import write_atomic
from steelwork.userfiles.tables import Table, read_table
from surrogate.prediction.domain import Domain
from surrogate.prediction.matrix_model import MatrixModel
from surrogate.prediction.matrix_terms import MATRIX
from surrogate.prediction.model import Model
from surrogate.prediction.modelfile import SUFFIX, dump_model
from surrogate.shipped import shipped
from surrogate.tables.matrix_samples import matrix_samples
from surrogate.tables.samples import further_samples
from surrogate.tables.text_rows import read_rows
from surrogate.training.matrix_fitting import with_finer_mesh
from surrogate.training.matrix_models import train_matrix
from surrogate.training.mesh_pairs import on_finer_mesh
from surrogate.training.train import train_model

_FEWEST_PAIRS = 25
_OWN = "FE runs by `krigtruss sample`"


@dataclass(frozen=True)
class Recipe:
    """`tables` maps each target to its table. No table whose name ends in _validation is ever fitted.

    TABLE_radii.csv has further joints, with corner radii of their own. TABLE_finer.csv has some of the
    table's joints on a finer mesh, and TABLE_finer_validation.csv other joints on that mesh.
    """

    description: str
    credit: str
    tables: dict[str, str]
    inputs: tuple[str, ...] | None = None
    ratios: tuple[tuple[str, str], ...] = ()


RECIPES = {
    "y-stiffness": Recipe(
        "Initial in-plane rotational stiffness of butt-welded RHS T and Y joints",
        _OWN,
        {"S_ini": "y_stiffness"},
    ),
    "y-stiffness-op": Recipe(
        "Initial out-of-plane rotational stiffness of butt-welded RHS T and Y joints",
        _OWN,
        {"S_op": "y_stiffness_op"},
    ),
    "y-stiffness-axial": Recipe(
        "Initial stiffness along the brace of butt-welded RHS T and Y joints, "
        "with the chord's bottom face held",
        _OWN,
        {"C_ini": "y_stiffness_axial"},
    ),
    "y-stiffness-fillet": Recipe(
        "Initial in-plane rotational stiffness of fillet-welded RHS T and Y joints",
        _OWN,
        {"S_ini": "y_stiffness_fillet"},
    ),
    "y-resistance": Recipe(
        "Plastic resistance of butt-welded RHS T and Y joints to brace compression and in-plane bending",
        _OWN,
        {"N_pl": "y_resistance_axial", "M_pl": "y_resistance_bending"},
    ),
    "y-matrix": Recipe(
        "In-plane flexibility matrix of butt-welded RHS T and Y joints", _OWN, {MATRIX: "y_matrix"}
    ),
    "k-matrix": Recipe(
        "In-plane flexibility matrix of butt-welded RHS K and N gap joints", _OWN, {MATRIX: "k_matrix"}
    ),
    "chs-t-resistance": Recipe(
        "FE resistance of CHS T joints in S690. Narrow: about ten joints, all with d/t near 20",
        "Szakály 2013, Deterministic and stochastic investigation of welded, high strength steel T joint",
        dict.fromkeys(("N_fe", "Mip_fe", "Mop_fe"), "published/chs_t_joints_s690"),
        ("d0", "t0", "d1", "t1", "fy"),
        (("d1", "d0"), ("d0", "t0"), ("d1", "t1")),
    ),
    "plate-k-resistance": Recipe(
        "FE brace force at 5 % plastic strain of K joints on a plate chord with a division plate. "
        "Narrow: 15 joints in two steels, with two brace sizes",
        "Kadak 2014, Effect of steel strength on the welded joint between a plate "
        "and two tubular cross-sections",
        {"N1_fe": "published/plate_chord_k_joints"},
        (
            *("angle", "brace_width", "brace_depth", "t1", "chord_plate_t", "chord_plate_width"),
            *("division_plate_t", "division_plate_width", "fy"),
        ),
    ),
}


def _with_radii(data: Path, stem: str) -> tuple[Table, list[Path]]:
    """A table, followed by the joints that have radii of their own; and the files that they came from."""
    plain, rounded = data / f"{stem}.csv", data / f"{stem}_radii.csv"
    if not rounded.exists():
        return read_table(plain), [plain]
    rows = [
        row | {f"r{i}": f"{outer_radius(float(row[f't{i}'])):.10g}" for i in "01"} for row in read_rows(plain)
    ]
    with TemporaryDirectory() as folder:
        path = Path(folder) / plain.name
        with path.open("w", newline="") as file:
            writer = csv.DictWriter(file, list(rows[0]))
            writer.writeheader()
            writer.writerows(rows + read_rows(rounded))
        return read_table(path), [plain, rounded]


def _on_finer_mesh(model: Model, target: str, path: Path) -> Model:
    """Correct a model by a table that repeats some of its joints on a finer mesh, and attach its checks."""
    predictor = model.predictors[target]
    finer = further_samples(read_table(path), model, predictor)
    if len(finer.rows) < _FEWEST_PAIRS:
        raise InputError(f"{path}: needs {_FEWEST_PAIRS} finished runs, and has {len(finer.rows)}")
    same = np.isclose(finer.rows[:, None], predictor.rows, rtol=1e-6).all(axis=2)
    if not same.any(axis=1).all():
        raise InputError(f"{path}: has a joint that is not among the samples of {target}")
    checks = further_samples(read_table(path.with_stem(f"{path.stem}_validation")), model, predictor)
    predictor = on_finer_mesh(predictor, same.argmax(axis=1), finer.values)
    predictor = replace(predictor, checks=np.column_stack([checks.rows, checks.values]))
    sources = (*model.sources, f"training_data/{path.name}")
    return replace(model, predictors={**model.predictors, target: predictor}, sources=sources)


def _build_matrix(name: str, data: Path) -> tuple[Model, list[str]]:
    """TABLE_pairs.csv has further joints, each on the samples' mesh and then on a finer one."""
    recipe = RECIPES[name]
    stem = recipe.tables[MATRIX]
    model, findings = train_matrix(read_table(data / f"{stem}.csv"), name=name, keep_outliers=True)
    checks = matrix_samples(read_table(data / f"{stem}_validation.csv"))[1]
    process = replace(model.process, checks=np.hstack([checks.rows, checks.values]))
    sources = [f"training_data/{stem}.csv"]
    if (path := data / f"{stem}_pairs.csv").exists():
        pairs = matrix_samples(read_table(path))[1]
        if not np.array_equal(pairs.rows[::2], pairs.rows[1::2]):
            raise InputError(f"{path}: needs two finished runs of each joint")
        process = with_finer_mesh(process, pairs.rows[::2], pairs.values[::2], pairs.values[1::2])
        sources.append(f"training_data/{path.name}")
    about = {"description": recipe.description, "credit": recipe.credit, "sources": tuple(sources)}
    return MatrixModel.of(name, process, **about), findings.notes


def build(name: str, data: Path) -> tuple[Model, list[str]]:
    """Fit a shipped model to every usable row of its tables, and attach its validation samples."""
    recipe, predictors, sources, notes = RECIPES[name], {}, [], []
    if MATRIX in recipe.tables:
        return _build_matrix(name, data)
    units: dict[str, str] = {}
    for target, stem in recipe.tables.items():
        table, paths = _with_radii(data, stem)
        model, findings = train_model(table, [target], recipe.inputs, name=name, keep_outliers=True)
        predictor = model.predictors[target]
        if recipe.ratios:
            feature_map = replace(predictor.feature_map, ratios=recipe.ratios)
            predictor = replace(
                predictor, feature_map=feature_map, domain=Domain.around(feature_map, predictor.rows)
            )
        predictors[target] = predictor
        sources += [f"training_data/{path.relative_to(data).as_posix()}" for path in paths]
        units |= dict(model.input_units)
        notes += findings.notes
    model = Model(name, predictors, recipe.description, recipe.credit, tuple(dict.fromkeys(sources)), units)
    for target, stem in recipe.tables.items():
        if recipe.credit == _OWN:
            model = _on_finer_mesh(model, target, data / f"{stem}_finer.csv")
    return model, notes


def main() -> None:
    parser = argparse.ArgumentParser(description="Rebuild shipped models from their training data.")
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"default: all of {', '.join(RECIPES)}")
    parser.add_argument("--out", type=Path, default=shipped("models"), help="folder for the model files")
    options = parser.parse_args()
    for name in set(options.names) - set(RECIPES):
        parser.error(f"no shipped model '{name}'")
    for name in options.names or RECIPES:
        try:
            model, notes = build(name, shipped("training_data"))
        except InputError as error:
            parser.exit(2, f"error: {error}\n")
        write_atomic(options.out / f"{name}{SUFFIX}", dump_model(model))
        for predictor in model.leading:
            for kind, score in (
                ("cross-validation", predictor.cross_validation()),
                ("validation", predictor.validation()),
            ):
                if score:
                    figures = (
                        "{rows} rows, mean {mean_error:.2%}, worst {max_error:.1%}, inside {coverage:.0%}"
                    )
                    print(f"{name} {predictor.target} {kind}: {figures.format(**score)}", flush=True)
        for note in notes:
            print(f"  {note}")


if __name__ == "__main__":
    main()
