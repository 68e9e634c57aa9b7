"""The likelihood of a regression with ARCH errors. Start at `model`, then `kernels`."""
