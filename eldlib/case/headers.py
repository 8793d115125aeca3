from ..files.headers import COST_ORDERS  # noqa: D100, F401
