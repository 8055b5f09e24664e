"""`python -m benchmarks` runs every module beside this one. `python -m benchmarks.NAME` runs one."""
