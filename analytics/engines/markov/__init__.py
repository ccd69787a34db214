"""A part of a plant whose times are all exponential, exactly, by its Markov chain.

`rules` says what can happen in a state, `chain` finds every state with identical units merged,
and `solving` gives their chances: in the long run, or over time from new.
"""

from analytics.engines.markov.chain import Chain, chain_of

__all__ = ["Chain", "chain_of"]
