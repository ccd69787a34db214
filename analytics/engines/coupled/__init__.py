"""A plant whose units depend on one another, answered part by part.

`splitting` finds the parts that share no crew, stock, standby group or test dates. `methods` picks
how to solve each: by formula, by its Markov chain, or by simulation. `combining` joins them through
the diagram, over the `round_of_tests`. `long_run` (which gives an `evaluation`),
`from_new`, `mission`, `planning` and `investing` are the questions.
"""

PARTS_METHOD = """
Standby groups, tests, spare parts, crews and rest make units depend on one another. The plant is
then split into parts that share none of these. A part is solved exactly where that can be done: by
formula, over its round of tests, or as a Markov chain if all its times are exponential. Any other
part is simulated alone, until the standard error of the plant's downtime is under 0.5% of it. The
parts combine exactly through the diagram. With capacities, downtime is charged on the output lost.
"""
