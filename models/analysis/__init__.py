"""One question a file. Each is written against the map contract and names no model."""
