"""What is estimated or solved, a folder for each kind, beside what they share.

It may import `statistics` and all below. A model runs in stages, each a plain value: text, specification,
compiled form, bound data, fit and views. Start at `sspace`, which shows them as folders.
"""
