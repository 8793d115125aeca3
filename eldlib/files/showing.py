from ..case.describing import describe  # noqa: D100, F401
