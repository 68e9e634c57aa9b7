"""evlite's own workfile format. `archive` is the container, and `codec` turns objects into JSON."""
