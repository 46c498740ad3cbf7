"""What a .blend file keeps: settings, recipes and references to sources."""
