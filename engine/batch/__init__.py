"""`texloom batch`: many jobs from one file, on the local cores or on a cluster. Only the command imports this."""
