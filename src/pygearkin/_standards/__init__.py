"""What a grade allows one gear, by ISO 1328-1 or by the user's own table."""
