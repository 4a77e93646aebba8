"""One row a star, for many stars.

`batch` joins the parts. `sources` lists the stars, from `files` or from a `long_table` that
`grouping` sorts; ``io`` reads them all. `tasks` feeds them to one of the `pools`, `search` turns
each into a row of `columns`, `state` keeps the rows through a kill, and `output` writes them.
`hats` maps the same search over an LSDB catalogue.
"""
