"""The time and memory of a `lifequote` command."""

import os
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

from benchmarks.support.report import at_most, row
from tests.processes import COMMAND, environment


def in_another_process(function, *arguments):
    """For making a large file. A command's peak memory counts from its parent's, so the parent must stay small."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        pool.submit(function, *arguments).result()


def measured(database_url, *arguments):
    """The seconds that it takes, its peak memory in MB, and its standard error."""
    started = time.perf_counter()
    process = subprocess.Popen([*COMMAND, *arguments], env=environment(database_url), stderr=subprocess.PIPE, text=True)
    summary = process.stderr.read()
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, summary
    return time.perf_counter() - started, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024), summary


def memory_row(large, small, goal=None):
    row("Its peak memory", f"{large:,.0f} MB", f"on the smaller file: {small:,.0f} MB", goal=at_most(large, goal))
