"""Runs each benchmark in a process of its own, and prints the figures as Markdown."""

import os
import platform
import re
import subprocess
import sys
from pathlib import Path

from benchmarks.support.report import HEADER

# Each is a module that prints rows of the one table.
NAMES = [
    *("premium_route", "endowment", "last_survivor", "portfolio", "portfolio_files", "latency"),
    *("pensions", "exposures", "records", "service"),
]


def hardware():
    about = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", about.read_text()) if about.exists() else None
    processor = model[1] if model else platform.machine()
    return f"{processor}, {os.cpu_count()} cores, {platform.system()}, Python {platform.python_version()}"


def main(wanted):
    if unknown := set(wanted) - set(NAMES):
        sys.exit(f"There is no benchmark {', '.join(unknown)}. They are {', '.join(NAMES)}.")
    print(f"{hardware()}\n\n{HEADER}", flush=True)
    chosen = [name for name in NAMES if name in wanted or not wanted]
    failed = [name for name in chosen if subprocess.run([sys.executable, "-m", f"benchmarks.{name}"]).returncode]
    if failed:
        sys.exit(f"Failed: {', '.join(failed)}.")


if __name__ == "__main__":
    main(sys.argv[1:])
