"""The sections and the steel of the members."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any

from optimise.exchange import saf
from optimise.exchange.from_saf.frame import Frame, Piece
from optimise.exchange.from_saf.notes import Notes
from optimise.exchange.from_saf.workbook import Book, Row, plain
from steelwork.catalogue import COLD, HOT, full_name, parse_section, validated
from steelwork.errors import InputError
from steelwork.grades import GRADES, E, Grade, parse_grade
from steelwork.rolled_sizes import ROLLED
from steelwork.sections import DENSITY, CircularSection, ISection, Section

_GRADE = re.compile(r"(?<![A-Z])S ?\d{3}(?!\d) ?(?:[NM](?=[LHC]|\b))?")
_HSS = re.compile(r"HSS ?((?:\d{1,2}[- ])?[\d./]{1,7}(?: ?X ?(?:\d{1,2}[- ])?[\d./]{1,7}){1,2})")
_HSS_WALL, _INCH = 0.93, 25.4  # the design wall of an ASTM A500 tube over its nominal one
_HOT_PROFILES = ("82", "83", "85", "86", "88", "89", "103")  # descriptions of EN 10210 tubes
_UPRIGHT = ("ZYX", "MinusZMinusYX", "MinusZYMinusX", "ZMinusYMinusX")
_SIDEWAYS = ("MinusYZX", "YMinusZX", "YZMinusX", "MinusYMinusZMinusX")
_BY_STRENGTH = sorted(map(parse_grade, [*GRADES, "S275MH", "S355MH"]), key=lambda one: (one.fy, one.fu))
_CLOSE = 0.03
_KSI, _LEAST_MPA = 6.894757, 150.0


class Sections:
    """`of` each piece of a frame: its section with h in the plane, or None if it is of an unknown kind."""

    def __init__(self, book: Book, frame: Frame, notes: Notes) -> None:
        self._frame, self._notes = frame, notes
        sections, materials = book.named(saf.SECTIONS), book.named(saf.MATERIALS)
        self._sideways = (
            book.model.choice("LCS of cross-section", *_UPRIGHT, *_SIDEWAYS, default="ZYX") in _SIDEWAYS
        )
        rows = [sections.find(one.segment.row.text("Cross section"), one.segment.row) for one in frame.pieces]
        steels = {row: materials.find(row.text("Material"), row) for row in dict.fromkeys(rows)}
        shapes = {row: self._section(row, steel) for row, steel in steels.items()}
        grades = {row: self._grade(steel, shapes[row]) for row, steel in steels.items()}
        self.of = [self._placed(shapes[row], piece) for row, piece in zip(rows, frame.pieces, strict=True)]
        self.grades = [grades[row] for row in rows]

    def _section(self, row: Row, steel: Row) -> Section | None:
        kind = row.choice("Cross-section type", "Parametric", "Manufactured", "Compound", "General")
        hot = "hotfinished" in plain(steel.text("Subtype", ""))
        hot |= row.text("Description ID of the profile", "") in _HOT_PROFILES
        section = None
        with suppress(_Unknown):
            if kind in ("Parametric", "Manufactured"):
                section = self._parametric(row, hot) if kind == "Parametric" else self._named(row, hot)
        if section is None:
            self._unknown(row.name, "are not tubes, or IPE, HEA or HEB sections, of a known size")
            return None
        stated = row.number("A", "area", default=0.0)
        if stated and abs(stated / section.A - 1) > 0.06:
            self._notes.assumed.add(
                "The sizes of a section count, and not the area that the model states for it: {}.",
                f"{row.name} has {section.A:.0f} mm² and not {stated:.0f}",
            )
        if section.shape != "I" and not section.hot and "coldformed" not in plain(steel.text("Subtype", "")):
            self._notes.assumed.add("These tubes are cold-formed, which is on the safe side: {}.", row.name)
        return section

    def _unknown(self, name: str, cause: str) -> None:
        self._notes.left_out.add(
            f"The sections of {{}}, which {cause}. Their members have no section: give them one, or let "
            "`krigtruss optimise` choose.",
            name,
        )

    def _parametric(self, row: Row, hot: bool) -> Section:
        shape = plain(row.text("Shape"))
        counts = {"pipe": (2,), "tube": (3, 4, 5), "irolled": (5,)}.get(shape)
        if counts is None:
            raise _Unknown
        sizes = [round(size, 3) for size in row.numbers("Parameters", "size")]
        if len(sizes) not in counts:
            raise row.error(f"the shape {row.text('Shape')} needs {counts[-1]} parameters, not {len(sizes)}")
        if shape == "irolled":
            for size in (size for family in ROLLED.values() for size in family.values()):
                if max(abs(a - b) for a, b in zip(size[:4], sizes, strict=False)) < 0.11:
                    return ISection(*map(float, size))
            raise _Unknown
        label = str(row.error("'Parameters'"))
        if shape == "pipe":
            return validated(CircularSection(sizes[0], *sizes, hot=hot), label)
        tube = validated(Section(*sizes[:3], hot=hot), label)
        if sizes[3:] and abs(sizes[3] - tube.r_out) > 0.1:
            self._notes.assumed.add("The corners of {} are those of the product standard.", row.name)
        return tube

    def _named(self, row: Row, hot: bool) -> Section:
        profile = row.text("Profile")
        if american := _HSS.fullmatch(profile.upper()):
            try:
                *outer, t = (
                    _INCH * sum(map(Fraction, re.split("[- ]", size.strip())))
                    for size in american[1].split("X")
                )
            except (ValueError, ZeroDivisionError):
                raise _Unknown from None
            self._notes.assumed.add(
                f"The walls of {{}} are {_HSS_WALL} of their nominal thickness.", row.name
            )
            profile = "CHS " * (len(outer) == 1) + "x".join(f"{size:.2f}" for size in (*outer, _HSS_WALL * t))
            hot = False
        try:
            section = parse_section(profile, finish=HOT if hot else COLD)
        except InputError:
            raise _Unknown from None
        # Bare sizes may be those of any shape.
        shape = {"RHS": "2", "CHS": "3", "I": "1"}[section.shape]
        code = row.text("Form code", "0")
        if code not in ("0", shape) or (code == "0" and not american and not profile[0].isalpha()):
            raise _Unknown
        return section

    def _placed(self, section: Section | None, piece: Piece) -> Section | None:
        if section is None or section.shape == "CHS":
            return section
        name, normal = piece.segment.row.name, self._frame.bars.normal_axis(piece.segment)
        upright = (normal == 1) != self._sideways
        if normal is None:
            self._unknown(name, "stand at an angle to the plane of the truss")
            return None
        if section.shape == "I" and (not upright or piece.role == "brace"):
            self._unknown(name, "are I sections that lie on their side or serve as braces")
            return None
        if not upright and section.h != section.b:
            self._notes.assumed.add(
                "By their local axes, these members have the width of their section in the plane of the "
                "truss, "
                "so its first two sizes change places: {}.",
                name,
            )
            return replace(section, h=section.b, b=section.h)
        return section

    def _grade(self, row: Row, section: Section | None) -> Grade:
        row.choice("Type", "Steel")
        modulus, density = (
            row.number("E modulus", "stress", default=E),
            row.number("Unit mass", "density", default=DENSITY),
        )
        words = f"{row.text('Quality', '')}; {row.name}".upper()
        if "stainless" in plain(row.text("Subtype", "") + words) or re.search(r"\b1\.4\d{3}\b", words):
            raise row.error("it is stainless steel, and the rules here are for carbon steel")
        if modulus < 0.94 * E:
            raise row.error(f"its E is {modulus:.0f} MPa, and a truss here has the stiffer {E:.0f} MPa")
        if density > (1 + _CLOSE) * DENSITY:
            raise row.error(
                f"it weighs {density:.0f} kg/m³, and a truss here has {DENSITY:.0f}; give the rest as a load"
            )
        if abs(modulus / E - 1) > 1e-3 or abs(density / DENSITY - 1) > 1e-3:
            self._notes.assumed.add(
                f"The steel has E = {E:.0f} MPa and {DENSITY:.0f} kg/m³, in place of {{}}.",
                f"{modulus:.0f} MPa and {density:.0f} kg/m³ in {row.name}",
            )
        fy, fu = _strengths(row)
        t = 0.0 if section is None else section.t

        def fits(grade: Grade) -> bool:
            return bool(grade.at(t).fy <= fy + 0.5 and grade.fu <= fu + 0.5)

        for grade in _named_grades(words):
            if fits(grade):
                return grade
        if fy == float("inf"):
            self._notes.assumed.add(
                "The material {} names no known grade, so it is S235, the weakest.", row.name
            )
            return GRADES["S235"]
        weaker = [grade for grade in _BY_STRENGTH if fits(grade)]
        if not weaker:
            raise row.error("its strengths are below those of S235, the weakest grade here")
        self._notes.assumed.add("By its strengths, the material {}.", f"{row.name} is {weaker[-1].name}")
        return weaker[-1]

    def tables(self) -> dict[str, dict[str, Any]]:
        """`[steel]` and `[sections]`."""
        pieces = self._frame.pieces
        tubes = [one for one in self.of if one is not None and one.shape != "I"]
        finish = HOT if tubes and all(one.hot for one in tubes) else COLD
        steel = {}
        for key, is_brace in (("chords", False), ("braces", True)):
            grades = [
                grade
                for grade, one in zip(self.grades, pieces, strict=True)
                if (one.role == "brace") == is_brace
            ]
            steel[key] = min(grades or self.grades, key=lambda grade: (grade.fy, grade.fu)).name
            if len({grade.name for grade in grades}) > 1:
                self._notes.assumed.add(
                    f"The {key} have several grades, and all take the weakest, {steel[key]}."
                )
        sections: dict[str, str] = {}
        for key, role in (("top", "top"), ("bottom", "bottom"), ("braces", "brace")):
            names = {
                one.id: full_name(section, finish) if section else ""
                for one, section in zip(pieces, self.of, strict=True)
                if one.role == role
            }
            sections |= {key: next(iter(names.values()))} if len(set(names.values())) == 1 else names
        return {
            "steel": steel | {"finish": finish},
            "sections": {key: name for key, name in sections.items() if name},
        }


class _Unknown(Exception):
    """A section that a truss file cannot name."""


def _named_grades(words: str) -> Iterator[Grade]:
    for text in _GRADE.findall(words)[:1]:
        with suppress(InputError):
            yield parse_grade(text)


def _strengths(row: Row) -> tuple[float, float]:
    """fy and fu from the design properties; infinite where they are not given."""
    column, found = "Design properties", {"1": float("inf"), "2": float("inf")}
    for label, _, text in (part.partition("|") for part in row.parts(column, "")):
        if label.strip() in found and (value := row.parsed(text, column)):
            found[label.strip()] = value * (_KSI if row.imperial and value < _LEAST_MPA else 1)
    return found["1"], found["2"]
