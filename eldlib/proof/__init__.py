"""The proof of an optimum. docs/proof.md explains it; read the files in this order.

1. dual.py gives a lower bound on the cost within a box of outputs, by putting a price on the balance.
2. relaxation.py prepares a case for that bound.
3. splitting.py cuts a box in two where its bound is weakest.
4. branch_and_bound.py goes on splitting until the bounds meet the best dispatch. It holds `certify`.
"""
