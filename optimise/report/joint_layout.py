"""The members at a joint of a result, as directions and sections. Points are complex, in mm from the node."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

from optimise.result.shapes import DesignResult, JointRecord, MemberRecord
from steelwork.catalogue import parse_section
from steelwork.sections import Section


def cross(one: complex, other: complex) -> float:
    """The sine of the angle from one unit vector to the other, anticlockwise."""
    return (one.conjugate() * other).imag


def dot(one: complex, other: complex) -> float:
    return (one.conjugate() * other).real


@dataclass(frozen=True)
class Arm:
    """A member at a node, and its direction away from it."""

    member: MemberRecord
    direction: complex

    @cached_property
    def section(self) -> Section:
        return parse_section(self.member["section"])


def arms_by_node(result: DesignResult) -> dict[str, list[Arm]]:
    arms = defaultdict(list)
    for member in result["members"]:
        vector = complex(*member["end"]) - complex(*member["start"])
        for node, sign in zip(member["nodes"], (1, -1), strict=True):
            arms[node].append(Arm(member, sign * vector / abs(vector)))
    return arms


class JointLayout:
    """The chord left and right of a node, and the braces on one of its faces. A knee has no braces.

    `left` and `right` are the chord's directions away from the node; one that ends is taken to run straight
    on. Brace 1 is on the left.
    """

    def __init__(self, joint: JointRecord, node: str, arms: list[Arm]) -> None:
        self.joint, self.node = joint, node
        by_id = {arm.member["id"]: arm for arm in arms}
        self.chord, self.braces = by_id[joint["chord"] or ""], [by_id[name] for name in joint["braces"]]
        parts = [arm for arm in arms if arm.member["role"] != "brace" and arm not in self.braces]
        parts.sort(key=lambda arm: arm.member["nodes"][1] != node)
        starts_here = len(parts) == 1 and parts[0].member["nodes"][0] == node
        self.sides = [None, *parts] if starts_here else [*parts, None][:2]
        left, right = (arm.direction if arm else 0j for arm in self.sides)
        self.left, self.right = left or -right, right or -left
        normal = 1j * (self.right - self.left) / abs(self.right - self.left)
        towards = sum(arm.direction for arm in self.braces) or self.left + self.right
        self.side = 1 if dot(normal, towards) > 0 else -1
        if (
            self.braces
        ):  # a flat brace outside a ridge points below the bisector, and is still above the chord
            first = self.braces[0].direction
            above = (cross(self.right, first) > 0, cross(first, self.left) > 0)
            self.side = 1 if (all(above) if cross(self.right, self.left) > 0 else any(above)) else -1
        self.normal = self.side * normal
        """From the chord's axis towards the braces."""

    def corner(self, offset: float) -> complex:
        """Where the chord's two parts meet, on lines `offset` from their axes towards the braces."""
        return self.normal * offset / abs(cross(self.right, self.normal))

    def aim(self, eccentricity: float) -> complex:
        """Where the axes of the braces meet."""
        return -self.normal * eccentricity

    def on_face(self, start: complex, direction: complex) -> tuple[complex, complex]:
        """Where a line meets the chord's face, and the direction of that part of the chord."""
        corner = self.corner(self.chord.section.h / 2)
        hits = [
            (corner + part * cross(start - corner, direction) / cross(part, direction), part)
            for part in (self.left, self.right)
            if abs(cross(part, direction)) > 1e-9
        ]
        on_it = [hit for hit in hits if dot(hit[0] - corner, hit[1]) > -1e-6] or hits
        return max(
            on_it, key=lambda hit: self.side * cross(hit[1], direction) * (1 if hit[1] == self.right else -1)
        )

    def feet(self, brace: Arm, through: complex, inset: float = 0.0) -> list[tuple[complex, complex]]:
        """Where the two walls of a brace, whose axis runs `through` a point, meet the face: left first."""
        half = 1j * self.side * brace.direction * (brace.section.h / 2 - inset)
        return [self.on_face(through + shift, brace.direction) for shift in (half, -half)]


def joint_layouts(result: DesignResult) -> dict[str, JointLayout]:
    """By the joint's id, for those that a rule covers."""
    arms, nodes = arms_by_node(result), {tuple(node["at"]): node["id"] for node in result["nodes"]}
    return {
        joint["id"]: JointLayout(joint, node, arms[node])
        for joint in result["joints"]
        if joint["chord"] and (joint["type"] == "knee" or (joint["ends"] and joint["type"] != "unsupported"))
        for node in [joint["id"] if joint["id"] in arms else nodes[tuple(joint["at"])]]
    }
