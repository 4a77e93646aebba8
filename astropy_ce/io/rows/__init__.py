"""From a table's rows to one star's usable measurements.

`stars` tells the stars of a table apart. `extract` then reads one star's times, values and bands,
drops the bad rows and labels its groups, with the help of the other modules here.
"""
