"""A specification as a system of matrices whose entries are on the tape. Start at `compiler`."""
