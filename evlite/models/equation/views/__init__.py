"""The members of an estimated equation, its tests, and its other views and procs."""
