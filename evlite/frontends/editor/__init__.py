"""For people's editors. `document` answers questions about a text, and `server` speaks the protocol."""
