"""How large an input may be. Each limit is far above real use, and stops a wrong file before it fills the memory."""

MAX_UNITS = 20_000
MAX_UNITS_WITH_LOSSES = 1_000
