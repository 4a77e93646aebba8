"""The periods of many stars, as a table with one row for each.

`batch` runs the steps in order:

1. `sources` lists the stars. They come from `files`, or from a `long_table` that `grouping` sorts.
2. `tasks` hands them to one of the `pools` of workers.
3. `search` turns each star into a row of `columns`.
4. `state` saves each row, under a stamp of its data from `stamps`, so that a killed run can go on.
5. `output` puts the finished table in place, in one of the `formats`.

`hats` maps the same search over an LSDB catalogue, and `gallery` folds the stars of a table.
"""
