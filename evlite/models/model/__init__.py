"""The model object: simultaneous equations, solved under scenarios. Its stages, in order:

    statements, specification   lines of text, and linked estimates, to one equation for each variable
    forms                       each equation in single lags, solved for its variable
    compilation                 forms to a program on the tape, in blocks
    binding                     a scenario's series as one table of numbers
    simulation, stochastic      the solution, once or for many draws; `diagnosis` words a failure
    procs, views, members       what programs call

`links`, `binding` and what follows see the Context. Start at `procs.solve`.
"""
