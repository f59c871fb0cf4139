"""Hosts and parasitoids on a line, in habitats that move."""
