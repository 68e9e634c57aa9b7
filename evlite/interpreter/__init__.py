"""Control flow, scopes, expression evaluation and the Session.

It may import everything but `frontends`. Start at `session`, then `control` and `dispatch`.
"""
