"""One picture a file. Each takes a result and draws it, and knows no lab."""
