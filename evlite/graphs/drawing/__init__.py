"""Graphs as pictures. Only this package imports matplotlib. Start at `render`."""
