"""The one maximiser, which climbs any compiled likelihood. Start at `fitting`."""
