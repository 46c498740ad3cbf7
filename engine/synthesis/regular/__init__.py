"""Regular patterns: finding their repeat, and straightening them so that whole periods fit a result."""
