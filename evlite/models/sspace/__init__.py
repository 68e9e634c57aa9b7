"""State space models. Each folder is a stage, and imports only those before it:

    specification   text to syntax trees
    compilation     trees to a system of matrices on the tape
    fit             bound data to estimates and paths
    binding         what the workfile says: coefficients, priors, data and options
    views, procs    what programs call

Only the last two rows see the Context. Start at `procs.ml`.
"""
