"""A plant whose units depend on one another, answered section by section.

`splitting` finds the sections that share no crew, stock, standby group or test dates. `methods`
says how each can be solved: by formula, by its Markov chain, or by simulation. `combining` joins
them through the diagram. `sections` (which gives an `evaluation`), `from_new` and `mission` are the
questions.
"""

COUPLED_METHOD = """
Standby groups, tests, spare parts, crews and rest make units depend on one another. The plant is
then split into sections that share none of these. A section is solved exactly where that can be
done: by formula, over its round of tests, or as a Markov chain if all its times are exponential.
Any other section is simulated alone, until the standard error of the plant's downtime is under 0.5%
of it. The sections combine exactly through the diagram. With capacities, downtime is charged on the
output lost.
"""
