"""Arithmetic that several parts share. Start with `model.py` for the cost, and `repair.py` for the constraints.

Like every kernel, these see only arrays, check nothing and allocate nothing.
"""
