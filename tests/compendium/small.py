"""Notebooks of a few lines, for the tests of what runs them."""

import nbformat
from nbformat.v4 import new_code_cell, new_notebook

from eldlib.compendium.execution import KERNEL


def notebook(path, *cells):
    path.parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(new_notebook(cells=[new_code_cell(cell) for cell in cells], metadata={"kernelspec": KERNEL}), path)
    return path
