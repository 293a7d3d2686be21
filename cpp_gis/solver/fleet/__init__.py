"""Routes as sequences of tasks: several vehicles, loads, limits, and links that lie far apart.

`model` states the question and `solve` answers it. Neither loads Numba; `routing` does, and runs these:

- the problem as arrays: `graph`, `labelling`, `deadheads`, `ways`, `servable`, `encoding`, `instance`
- the bound, and a first order: `relaxation`, `rings`, `parallel`, `judge`
- the bound of a `sparse` job: `successors`, `sequence_bound`, `sequence_cuts`
- the steps of the search: `search`, `incumbent`, `estimates`, `starts`, `construction`, `ordering`
- districts: `districts`, `layout`, `circulations`, `pieces`
- annealing: `cooling`, `annealing`, `ruin_recreate`, `insertion`, `exchanges`, `solution`
- the answer: `steps`, `easing`, `decoding`

`compiled`, `references` and `warm_up` deal with Numba.
"""
