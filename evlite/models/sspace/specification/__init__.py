"""The lines of an sspace as syntax trees. Nothing here looks at a workfile. Start at `parser`."""
