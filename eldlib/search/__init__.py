"""Run the heuristics, once or many times. Start with `loop.py`, which has the paper's six steps."""

from ..paths import PACKAGE

# Python looks for a package's modules in each folder of its __path__, so old pickles find their classes.
__path__.append(str(PACKAGE / "legacy" / "search"))
