"""Start from the rounds that a depot drives today.

`planning.py` turns them into a plan, `scoring.py` searches what they leave open and drives them,
and `solver.py` searches on from there, with the search of `solver/fleets/`.
"""
