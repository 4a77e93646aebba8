"""A result as people see it: tables, a line of elements, a figure and a web page.

The figure and the page are both drawn from one plain `description`, so they cannot disagree.
"""
