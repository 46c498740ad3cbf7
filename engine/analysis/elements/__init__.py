"""Finding whole stones, plates or fruit. `joined` and `figures` propose splits, and `finding` traces the best."""
