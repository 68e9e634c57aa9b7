"""The views and data members of an sspace. Start at `output`."""
