"""Which column holds what: by the caller's choice, the archive, a UCD, a name or a position."""
