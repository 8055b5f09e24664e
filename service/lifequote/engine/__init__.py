"""The mathematics: pure functions of numpy arrays, with no I/O and no clock."""
