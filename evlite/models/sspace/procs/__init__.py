"""The procs of an sspace. Start at `ml`."""
