"""The `boombust study` command."""
