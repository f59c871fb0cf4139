"""Maps from typed equations. The text becomes a tree and then numbers; it is never executed."""
