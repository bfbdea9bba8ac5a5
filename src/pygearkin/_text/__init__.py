"""Text files as people save them: their encoding, small tables and TOML."""
