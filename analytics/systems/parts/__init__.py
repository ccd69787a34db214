"""A plant whose units depend on one another, answered part by part.

`splitting` finds the parts that share no crew, stock, standby group or test dates. `methods` picks
how to solve each: by formula, by its Markov chain, or by simulation. `combining` joins them through
the diagram, over the round of `test_dates`. `long_run`, `from_new` and `mission` are the questions.
"""
