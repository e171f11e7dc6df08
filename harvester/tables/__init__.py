"""Reads users' tables. `read.py` takes each through these steps:

    source.py, formats/     bytes to rows of cells
    layout/                 the header, and the traits of each column
    read.py                 a list of issues, or measurements?
    issues/, measures/      each column's role, and then the rows, which body.py holds

`cells/` says what one cell holds, and `words/` what a word means. Which traits suit which role is in words/roles.toml.
"""
