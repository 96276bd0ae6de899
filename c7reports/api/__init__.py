"""The library's calls. Users import them from `c7reports`."""
