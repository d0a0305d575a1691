"""The truss as a search problem: chords are screened and swept, and braces are sized for each choice.

No tolerance or effort limit here comes from a standard, and none is a proven bound. They are practical
settings that trade time against the chance of missing a lighter design. None can make a design pass, as
only the exact check does that. They are guarded together, not one by one: the tests of
tests/optimise/sizing and each family of benchmarks/optimum.py compare the search with enumeration, and
benchmarks/beside_metku.py times it. Run these after changing one. Their problems are small, so what matters
only for large ones shows in the masses of benchmarks/hard_searches.py.
"""
