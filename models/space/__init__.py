"""Models with space: patches, lattices and moving habitats."""
