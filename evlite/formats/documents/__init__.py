"""Tables, texts and graphs as documents to read. Start at `writer`."""
