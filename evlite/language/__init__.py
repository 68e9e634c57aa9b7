"""Text to statements: logical lines, blocks, substitution, the grammar and the syntax tree.

It knows no workfile, and imports only `errors`. Start at `source`, then `blocks` and `parser`.
"""
