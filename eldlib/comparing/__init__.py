"""Compare methods fairly, keep their trials safe, and write a paper's tables. Start with `running.py`."""
