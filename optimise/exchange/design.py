"""The design that is exported, with its verdict."""

from collections.abc import Iterable
from dataclasses import dataclass

from optimise.checking.structure import Structure
from optimise.report.text import rounded_up
from optimise.result import design_result
from optimise.result.shapes import DesignResult
from optimise.truss.model import TrussModel
from optimise.truss.spec import TrussFile
from optimise.truss.surrogates import ModelSource
from optimise.truss.variants import Truss
from steelwork.errors import InputError
from steelwork.sections import Section


@dataclass(frozen=True)
class Design:
    """A structure of one design, and the result of checking it."""

    structure: Structure
    result: DesignResult

    @property
    def model(self) -> TrussModel:
        return self.structure.model

    def section(self, member: int) -> Section:
        return self.structure.section(member)

    @property
    def verdict(self) -> str:
        """One sentence, for the file to carry."""
        result = self.result
        word = "passes" if result["feasible"] else "FAILS"
        proviso = ", on conditions" * bool(result["feasible"] and result["conditions"])
        return (
            f"The design {word} the check by krigtruss{proviso}: "
            f"utilisation {rounded_up(result['utilisation'])}, {result['governing']}."
        )


def given_structure(model: TrussModel) -> Structure:
    """The structure of a model that leaves no section to choose."""
    return Structure(model, model.variables.first_design[None])


def given_design(spec: TrussFile, models: Iterable[ModelSource]) -> Design:
    """Check a file that leaves nothing to choose."""
    truss = Truss(spec, models)
    model = TrussModel(truss, truss.variants[0])
    undecided = [
        f"the section of '{model.layout.member_ids[group.members[0]]}' is"
        for group in model.variables.groups
        if len(group.options) > 1
    ]
    if undecided or len(truss.variants) > 1:
        raise InputError(
            f"{undecided[0] if undecided else 'the height, panels or grades are'} not chosen yet, so there "
            "is no design to export: run `krigtruss optimise`, and export the design.toml that it writes"
        )
    structure = given_structure(model)
    return Design(structure, design_result(model, structure.designs[0]))
