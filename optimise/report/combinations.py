"""The numbers of the combinations, and what each of them governs."""

from collections import defaultdict

from optimise.result.shapes import CheckEntry, DesignResult

_EXTREMES = {"R_max": "greatest reaction", "R_min": "least reaction"}


def label(number: int) -> str:
    return f"C{number}"


def _by_name(result: DesignResult, name: str | None, state: str) -> list[int]:
    """Listed combinations may share a name."""
    return [
        number
        for number, one in enumerate(result["combinations"], 1)
        if (one["name"], one["limit_state"]) == (name, state)
    ]


def _numbers(result: DesignResult, check: CheckEntry) -> list[int]:
    """A result of an earlier version gives only the name."""
    if "combination_number" in check:
        return [check["combination_number"]]
    return _by_name(
        result, check["combination"], "characteristic" if check["name"] == "deflection" else "ultimate"
    )


def label_of(result: DesignResult, check: CheckEntry) -> str:
    return " or ".join(map(label, _numbers(result, check)))


def governed(result: DesignResult) -> dict[str, list[str]]:
    """By its label, the checks, members, joints and reactions for which a combination is the worst."""
    found: dict[int, list[str]] = defaultdict(list)
    uses = [(number, check["name"]) for check in result["checks"] for number in _numbers(result, check)]
    if lateral := result.get("lateral"):
        uses += [(number, "buckling mode") for number in _by_name(result, lateral["combination"], "ultimate")]
    for support in result["supports"]:
        numbers = support.get("combinations", {})
        thrusts = {"H_min": support["H_min"], "H_max": support["H_max"]}
        extremes = _EXTREMES | {key: "horizontal reaction" for key in thrusts if thrusts[key]}
        uses += [(numbers[key], words) for key, words in extremes.items() if key in numbers]
    for part in (*result["members"], *result["joints"]):
        worked = [
            check for place, check in enumerate(part["checks"]) if not place or check["utilisation"] > 1
        ]
        uses += [(number, part["id"]) for check in worked for number in _numbers(result, check)]
    uses += [(number, "welds") for joint in result["joints"] for number in joint.get("weld_combinations", [])]
    for number, use in uses:
        found[number].append(use)
    return {label(number): list(dict.fromkeys(found[number])) for number in sorted(found)}
