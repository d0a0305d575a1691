"""The README's figures, copied from the tables of the pages that measure them."""

import re
from collections.abc import Sequence
from pathlib import Path

from surrogate_common import markdown

DOCS = Path(__file__).parents[1] / "docs"


class Table:
    """The first table after the text `after` in a page of the manual."""

    def __init__(self, docs: Path, page: str, after: str) -> None:
        self.where = f"docs/{page}, the table after '{after}'"
        found = re.search(r"(?:^\|.*\n)+", (docs / page).read_text("utf-8").partition(after)[2], re.M)
        if not found:
            raise LookupError(f"{self.where}: not found")
        lines = [[cell.strip() for cell in line[1:-1].split("|")] for line in found[0].splitlines()]
        self.header, _, *self.rows = lines

    def column(self, name: str, *starts: str, past: str | None = None) -> list[str]:
        """The cells under `name` in the rows whose first cells begin with `starts`.

        Where two columns share a name, the one right of the column `past` is taken.
        """
        rows = [row for row in self.rows if all(map(str.startswith, row, starts))]
        first = self.header.index(past) if past in self.header else 0
        if not rows or name not in self.header[first:] or past not in (None, *self.header):
            raise LookupError(f"{self.where}: no column '{name}' with a row {list(starts)}")
        return [row[self.header.index(name, first)] for row in rows]

    def cell(self, name: str, *starts: str, past: str | None = None) -> str:
        return self.column(name, *starts, past=past)[0]


def _span(percentages: Sequence[str]) -> str:
    values = [float(text.removesuffix("%").replace("−", "-")) for text in percentages]
    return f"{min(values):+.1f} to {max(values):+.1f} %".replace("-", "−")


def _model_error(errors: Table, model: str, target: str) -> str:
    rows, mean, worst = (
        errors.cell(name, f"`{model}`", f"`{target}`", past="validation: rows")
        for name in ("validation: rows", "mean", "worst")
    )
    return f"The mean error is {mean} and the worst {worst}, on {rows} FE joints that the model never saw."


def figures(docs: Path = DOCS) -> str:
    errors = Table(docs, "models.md", "<!-- errors -->")
    meshes = Table(docs, "fe-samples.md", "<!-- convergence -->")
    solids = Table(docs, "joint-flexibility.md", "<!-- whole trusses -->").column("deflection of the nodes")
    speed = Table(docs, "surrogate-benchmarks.md", "<!-- speed -->")
    code = Table(docs, "validation.md", "# Validation").cell("difference", "[T, Y and K gap joints")
    roof = Table(docs, "search.md", "## Figures").cell("result", "`examples/roof.toml`")
    coarseness = _span(meshes.column("fine", "`M_pl`") + meshes.column("fine", "`N_pl`"))
    rows = [
        [
            "[Eurocode resistance of T, Y and K gap joints](docs/validation.md#t-y-and-k-gap-joints)",
            f"The difference from a separate calculation is {code}.",
        ],
        [
            "[Deflection of whole trusses](docs/joint-flexibility.md)",
            f"At the nodes it differs from solid FE models of {len(solids)} trusses by {_span(solids)}.",
        ],
        ["[The search, on the roof above](docs/search.md#figures)", roof],
        ["[Surrogate of a joint's stiffness](docs/models.md)", _model_error(errors, "y-stiffness", "S_ini")],
        [
            "[Surrogate of its resistance to compression](docs/models.md)",
            _model_error(errors, "y-resistance", "N_pl"),
        ],
        [
            "[Surrogate of its resistance to bending](docs/models.md)",
            _model_error(errors, "y-resistance", "M_pl"),
        ],
        [
            "[The FE mesh behind those resistances](docs/fe-samples.md#mesh-convergence)",
            f"They are corrected to the fine mesh, which still reads {coarseness} against the finest one. "
            "That is the unsafe side. "
            "The errors above are measured against FE runs, so they leave out the error of those runs.",
        ],
        [
            "[Speed of a surrogate](docs/surrogate-benchmarks.md)",
            f"One `model.predict` call takes {speed.cell('krigtruss', 'one call, shipped model')}. "
            f"`krigtruss.stiffness` takes {speed.cell('krigtruss', '`krigtruss.stiffness`')} "
            "for three stiffnesses with their intervals.",
        ],
    ]
    return markdown(["what was measured", "result"], rows)


def with_figures(readme: str, docs: Path = DOCS) -> str:
    before, rest = readme.split("<!-- figures -->\n")
    return f"{before}<!-- figures -->\n{figures(docs)}\n{rest[rest.index('<!-- end -->') :]}"
