"""Background work: latest-wins jobs and the cache that visitors share."""
