"""The default `policy`.

It has a `search` of its own, and an `outlook`, which plays `futures` drawn from the `demand` on a
`sketch` of each route.
"""
