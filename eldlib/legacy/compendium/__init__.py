"""What readers' copies of the notebooks of versions 0.1 and 0.2 import, and today's notebooks do not.

They find it under its old names, in `eldlib.compendium`. That is why the imports of today's modules are absolute.
"""
