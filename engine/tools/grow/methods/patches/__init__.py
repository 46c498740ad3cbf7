"""The method patches."""
