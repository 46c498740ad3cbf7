"""The method pixels."""
