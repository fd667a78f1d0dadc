"""Methods that draw a roster at random, for job rotation.

`rules.py` has the two methods of M. Klimek, "The problem of random assignment of
workers to workplaces with regard to job rotation" (in Polish), section 5. The other
modules are our own method, which gives every optimal roster the same chance.

Start with `uniform.py`, which has the samplers take turns. Then:

- `choices.py` describes the set of optimal rosters, and splits it into parts.
- `counting.py` counts a part's rosters, and draws one from the counts.
- `permanent.py` finishes an incomplete count by rejection sampling.
- `picks.py` is a simpler rejection sampler, for few posts or many vacancies.
- `chain.py` is a Markov chain, the last resort, which is only approximately uniform.
"""
