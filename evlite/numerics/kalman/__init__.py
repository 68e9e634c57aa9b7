"""The linear Gaussian state space engine. Start at `layout` for the notation, then `forward`."""
