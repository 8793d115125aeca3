"""What the notebooks use: the printed tables, our tables and plots, and the runner behind `make`.

Internal. It imports the core of the library, never the reverse.
"""
