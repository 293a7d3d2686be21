"""Routes as sequences of tasks: several vehicles, loads, limits, and links that lie far apart.

`model` states the question and `solve` answers it. Neither loads Numba; `search.run` does.
`parameters` holds the tuning. Each folder imports only those above it:

- `evaluation`: what any routes cost and which limits they break, in plain code
- `jit`: compiling the hot loops
- `paths`: deadheads
- `encoding`: the problem and a solution as arrays
- `annealing`: moves, penalties and cooling
- `districts`: an area for each route
- `bounds`: what no plan can beat
- `search` and `given`: the steps that use all these, for free routes and for those that are partly given
"""
