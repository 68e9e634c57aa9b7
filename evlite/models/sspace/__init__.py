"""State space models. `sspace` holds the object. Each folder is a stage, and imports only those before it:

    specification   text to syntax trees
    compilation     trees to a system of matrices on the tape
    binding         what the workfile says: coefficients, priors and data
    fit             bound data to estimates and paths
    procs, views    what programs call

Only `binding`, `procs` and `views` see the Context. Start at `procs.ml`.
"""
