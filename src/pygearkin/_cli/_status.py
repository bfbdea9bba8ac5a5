"""The exit status of the commands."""

UNUSABLE = 2
EXIT_STATUS = {"pass": 0, "fail": 1, "invalid": 3}
