"""What every model that is estimated by maximum likelihood shares, above `numerics.maximiser`.

`options` reads a call into plain values, `searching` climbs from one start or many, `status` and `diagnosis`
word the outcome, and `optima` tabulates many starts. Start at `searching`.
"""
