"""Reading what a model needs from the workfile, as plain values for `fit`. Start at `data`."""
