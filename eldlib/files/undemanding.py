from ..case.loading import load_without_demand  # noqa: D100, F401
