"""What SAF's hinges cost in deflection, for docs/exchange.md. Run: python benchmarks/saf_hinges.py"""

import tomllib
from pathlib import Path

import krigtruss
from optimise.exchange.design import given_design
from optimise.exchange.to_saf.hinges import deflection_on, hinges
from optimise.truss.spec import load_truss

ROOT = Path(__file__).parent.parent
EXAMPLES = ("roof", "uplift", "snow-and-wind", "fink", "custom", "vierendeel")


def main() -> None:
    designs = (krigtruss.optimise(ROOT / "examples" / f"{name}.toml")["design_toml"] for name in EXAMPLES)
    sources = {
        "examples": [tomllib.loads(text) for text in designs],
        "solid models": sorted((ROOT / "tests" / "reference").glob("*solid_trusses/*.toml")),
    }
    for source, trusses in sources.items():
        changes: dict[str, list[float]] = {"triangulated": [], "Vierendeel": []}
        for design in (given_design(load_truss(one), ()) for one in trusses):
            ratio = deflection_on(design, hinges(design)) / design.result["deflection"]
            changes["Vierendeel" if design.model.is_frame else "triangulated"].append(100 * (ratio - 1))
        for kind, some in changes.items():
            extremes = " to ".join(dict.fromkeys(f"{change:+z.0f}" for change in (min(some), max(some))))
            print(f"| {source}, {kind} | {len(some)} | {extremes.replace('-', '−').replace('+0', '0')} % |")


if __name__ == "__main__":
    main()
