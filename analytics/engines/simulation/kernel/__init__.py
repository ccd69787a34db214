"""The compiled event loop. Importing any of it but `cache_files` imports Numba.

`loops` has one loop for independent units and one for coupled ones. Both are made of the same
`steps`, on top of `draws` and `logic`. Coupled units add `waiting` (for a test, a part or a crew),
`standby`, `inspections`, `output` and a calendar's `dates`, and can keep `books`.
"""
