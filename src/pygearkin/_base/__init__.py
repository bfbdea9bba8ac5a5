"""What every folder needs and none owns: checks on values, extras, atomic files, plain forms."""
