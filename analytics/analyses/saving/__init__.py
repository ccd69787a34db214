"""What a plan saves against today's practice, and how sure that is.

`comparison` has the figures and `wording` the sentences. `lives` draws what the records leave
plausible, `response` prices a plan over those lives, and `regret` finds where the doubt matters.
"""
