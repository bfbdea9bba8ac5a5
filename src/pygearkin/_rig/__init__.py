"""The test stand: its encoders, gears and limits, its file, and its form in the core."""
