"""The method histogram."""
