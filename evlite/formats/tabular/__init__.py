"""Data in rows and columns: text, Excel and Stata files.

A format's reader gives a grid of cells. `layouts` finds the table in it, `headings` its names and `cells`
its values, and `fields` joins those three. `date_columns` finds the dates, `dates` reads them, and
`structure` arranges the fields as a page. `formats.any_reader` takes a file through these steps.
"""
