"""Read what users bring, in files or in DataFrames, into tables under our own names. It knows nothing of `Case`.

docs/formats.md describes each format. Every one goes the same way:

1. A file becomes a grid of cells: `text`, `delimited`, `sheets`, `script`, `matpower`.
2. The table is found in the grid: `grid`, `matrix`, `period_tables`. A DataFrame joins here: `frames`.
3. Its columns are given meanings, from the one table in `columns`. Start with the reader of the table that you want:
   `units` for a case, `demands` for a load profile, `dispatches` and `schedules` for outputs to audit.

`reading` chooses the format, `folder` and `workbook` gather the tables of one case, and `saving` writes them.
"""
