"""Is the advice good? Seeded sites whose true lives are known, each advised from its export alone.

`sites` draws them, in the `words` of several trades and systems. `pricing` gives what a way of
working truly costs, and `judging` sets Overhaul's programme against that.
"""
