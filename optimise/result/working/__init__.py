"""The working of a check: every number from the inputs to the utilisation, each with its formula.

It is written for one element of a finished verdict, so the search pays nothing for it. The resistances keep
the formulas of their rules, and this package adds those of the symbols in them.
"""

from optimise.checking.check import Verdict
from optimise.result.shapes import Step
from optimise.result.working.joints import joint_working, surrogate_working
from optimise.result.working.members import member_working
from optimise.result.working.others import knee_working, seated_chord, whole_truss_working
from optimise.result.working.welds import weld_working
from steelwork.checks import Checks, Index, Line
from steelwork.joints.knee import KneeChecks
from steelwork.joints.results import NodeChecks

__all__ = ["any_joint_working", "member_working", "seated_chord", "weld_working", "whole_truss_working"]


def any_joint_working(verdict: Verdict, joint: int, checks: Checks, index: Index, line: Line) -> list[Step]:
    if isinstance(checks, KneeChecks):
        return knee_working(verdict, index, line)
    if isinstance(checks, NodeChecks):
        return joint_working(checks, index, line, seated_chord(verdict, joint))
    by_code = next(one for joints, one in verdict.joint_checks if joint in joints)
    assert isinstance(by_code, NodeChecks)
    return surrogate_working(by_code, index, line)
