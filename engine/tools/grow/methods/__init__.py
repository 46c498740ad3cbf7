"""The methods of Grow."""
