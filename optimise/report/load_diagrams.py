"""A diagram of each load case: its loads where they land, and the reactions."""

from collections.abc import Iterator, Sequence

from markupsafe import Markup

from optimise.report.diagrams import NEGATIVE, POSITIVE, outline
from optimise.report.svg import Labels, Point, View, arrow, path, picture, text_width
from optimise.report.text import significant
from optimise.result.shapes import DesignResult, LineLoad, LoadCaseRecord
from optimise.truss.spec import SELF_WEIGHT

_BAND, _ARROW, _SPACING, _CLEAR = 16.0, 30.0, 16.0, 3.0  # on the page


def load_diagrams(result: DesignResult) -> list[tuple[LoadCaseRecord, Markup]]:
    """A result of an earlier version does not say where its loads land, and has none."""
    return [
        (case, _Diagram(result, case).picture()) for case in result.get("load_cases", []) if "down" in case
    ]


def _pair(point: complex) -> Point:
    return point.real, point.imag


def _runs(loads: Sequence[LineLoad]) -> list[list[LineLoad]]:
    """Stretches that join up and carry the same load."""
    runs: list[list[LineLoad]] = []
    for load in sorted(loads, key=lambda load: load["start"]):
        for run in runs:
            last = run[-1]
            joins = abs(complex(*last["end"]) - complex(*load["start"])) < 1
            if (
                joins
                and last["direction"] == load["direction"]
                and abs(last["line_load"] - load["line_load"]) < 1e-4
            ):
                run.append(load)
                break
        else:
            runs.append([load])
    return runs


class _Diagram:
    """Points are complex, on the page, where y runs down."""

    def __init__(self, result: DesignResult, case: LoadCaseRecord) -> None:
        self.result, self.case, self.labels = result, case, Labels()
        mixed = len({load["direction"] for load in case["line_loads"]}) > 1
        self.view = View(result["members"], margin=52 + 26 * mixed)
        self.below = [member for member in result["members"] if member["role"] == "bottom"]
        self.stacked = _BAND + 14 if mixed else 0.0
        self.lowest = max(self._at(support["at"]).imag + 22 for support in result["supports"])

    def picture(self) -> Markup:
        parts = [
            outline(self.view, self.result),
            *self._reactions(),
            *self._point_loads(),
            *self._line_loads(),
            *self._weight(),
        ]
        height = max(self.view.height - self.view.margin + 14, self.lowest)
        return picture(f"Load case {self.case['name']}", height, [*parts, self.labels.drawn()])

    def _label(self, at: complex, words: str, shade: str) -> None:
        self.labels.add(_pair(at), words, fill=shade, font_weight="bold")
        self.lowest = max(self.lowest, at.imag + 8)

    def _at(self, point: Sequence[float]) -> complex:
        return complex(*self.view(point))

    def _force(self, at: complex, side: complex, force: complex, words: str, shade: str) -> Markup:
        """An arrow on one `side` of a point, that points as the force does."""
        near, far = at + side * _CLEAR, at + side * _ARROW
        tail, tip = (near, far) if (force / side).real > 0 else (far, near)
        under = 1j if shade == POSITIVE else -1j  # a load and a reaction may share a node
        beside = far + side * 7 if side.imag else (near + far) / 2 + side * 10 + 9 * under
        self._label(beside, words, shade)
        return arrow(_pair(tail), _pair(tip), shade, 7)

    def _point_loads(self) -> Iterator[Markup]:
        for load in sorted(self.case["point_loads"], key=lambda load: -abs(load["down"])):
            at, place = self._at(load["at"]), complex(*load["at"])
            under = any(
                abs(place - complex(*one["start"])) + abs(place - complex(*one["end"])) < one["length"] + 1e-3
                for one in self.below
            ) and load["at"] not in [support["at"] for support in self.result["supports"]]
            if load["down"]:
                words = f"{significant(abs(load['down']))} kN"
                yield self._force(at, 1j if under else -1j, 1j * load["down"], words, NEGATIVE)
            if load["horizontal"]:
                words = f"{significant(abs(load['horizontal']))} kN"
                yield self._force(at, self._outwards(at), load["horizontal"], words, NEGATIVE)
            if load["moment"]:
                way = "anticlockwise" if load["moment"] > 0 else "clockwise"
                words = f"{significant(abs(load['moment']))} kNm {way}"
                self._label(at + 10j - self._outwards(at) * (text_width(words) / 2 + 14), words, NEGATIVE)

    def _outwards(self, at: complex) -> complex:
        return -1 if at.real <= self.view(((self.view.left + self.view.right) / 2, 0))[0] else 1

    def _line_loads(self) -> Iterator[Markup]:
        loads, hung = self.case["line_loads"], {member["id"] for member in self.below}
        largest = max((abs(load["line_load"]) for load in loads), default=1.0)
        for run in sorted(_runs(loads), key=lambda run: run[0]["start"][0] - run[-1]["end"][0]):
            size, normal = run[0]["line_load"], run[0]["direction"] == "normal"
            start, height = _CLEAR + self.stacked * normal, _BAND * max(abs(size) / largest, 0.45)
            middles, words = [], f"{significant(abs(size))} kN/m" + ", normal to the chord" * normal
            for load in run:
                left, right = self._at(load["start"]), self._at(load["end"])
                down = 1j * (right - left) / abs(right - left) if normal else 1j
                side = down if load["member"] in hung else -down
                count = max(1, round(abs(right - left) / _SPACING))
                for step in range(count + 1):
                    near = left + (right - left) * step / count + side * start
                    ends = (near, near + side * height)[:: 1 if (down / side).real * size > 0 else -1]
                    yield arrow(_pair(ends[0]), _pair(ends[1]), NEGATIVE, 4)
                rail = [_pair(end + side * (start + height)) for end in (left, right)]
                yield path(rail, stroke=NEGATIVE, stroke_width="0.8")
                rise = abs((right - left).imag / abs(right - left)) * text_width(words) / 2
                middles.append((left + right) / 2 + side * (start + height + 9 + min(rise, 20)))
            self._label(middles[(len(middles) - 1) // 2], words, NEGATIVE)

    def _weight(self) -> Iterator[Markup]:
        if self.case["name"] != SELF_WEIGHT:
            return
        for member in self.result["members"]:
            x, y = self.view.along(member, 0.5)
            yield arrow((x, y), (x, y + 11), NEGATIVE, 4)
        x, y = self.view(((self.view.left + self.view.right) / 2, self.view.top))
        words = f"{significant(self.case['down'])} kN in all, along the members"
        self._label(complex(x, y - 12), words, NEGATIVE)

    def _reactions(self) -> Iterator[Markup]:
        places = {support["node"]: self._at(support["at"]) for support in self.result["supports"]}
        for reaction in self.case["reactions"]:
            at = places[reaction["node"]]
            if abs(reaction["R"]) >= 0.005:
                words = f"{significant(abs(reaction['R']))} kN"
                yield self._force(at + 15j, 1j, -1j * reaction["R"], words, POSITIVE)
            if abs(reaction["H"]) >= 0.005:
                words = f"{significant(abs(reaction['H']))} kN"
                yield self._force(
                    at + 14j + 9 * self._outwards(at), self._outwards(at), reaction["H"], words, POSITIVE
                )
