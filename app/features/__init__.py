"""What labs are composed of. Each feature owns some of the keys of a link."""
