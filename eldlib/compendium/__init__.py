"""What the notebooks share: the printed tables, our tables and plots, and the runner behind `make`.

Whatever a released notebook or assignment takes from here keeps working. The rest is internal.
"""

import importlib
from typing import Any

from ..paths import PACKAGE

# Python looks for a package's modules in each folder of its __path__, so the retired ones keep their old names.
__path__.append(str(PACKAGE / "legacy" / "compendium"))


def retired(module: str, name: str) -> Any:
    """A function that has moved from one of these modules to `eldlib/legacy`."""
    if name.startswith("_"):  # as Python and its tools ask of every module
        raise AttributeError(name)
    return getattr(importlib.import_module(f"eldlib.legacy.compendium.{module}"), name)
