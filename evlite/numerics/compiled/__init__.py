"""How kernels are written, compiled, kept on disk and called."""
