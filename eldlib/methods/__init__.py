"""The heuristics, one to a file, each with its source, its default settings and its step. Start with `psogsa.py`."""

from . import abc, bbo, de, ga, gsa, hs, pso, psogsa, psogsa_original, random_search, sa

METHODS = {
    "psogsa": psogsa.METHOD,
    "pso": pso.METHOD,
    "gsa": gsa.METHOD,
    "psogsa_original": psogsa_original.METHOD,
    "de": de.METHOD,
    "ga": ga.METHOD,
    "bbo": bbo.METHOD,
    "abc": abc.METHOD,
    "sa": sa.METHOD,
    "hs": hs.METHOD,
    "random": random_search.METHOD,
}
