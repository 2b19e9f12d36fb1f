"""From a table of trips to an instance (docs/trips.md).

`importing` is the entry point. Each part builds on those above it:

    options, report   what the user chose, and what the import tells them
    columns/          which column plays which role
    tables/           from a file to columns of text, numbers and times
    geography/        where places are, and what travel between them takes
    demand/           the usable trips and their windows
    shifts, fleet     the vehicles
    assembly          the instance

A new column is a role in `columns/roles.py`, read in `demand/requests.py`. A new option is a field
of `Options` and an argument of the command.
"""
