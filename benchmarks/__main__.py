"""Runs each benchmark in a process of its own, and prints the figures as Markdown."""

import os
import pkgutil
import platform
import re
import subprocess
import sys
from pathlib import Path

from benchmarks.support.report import HEADER

# These print rows of the one table, in this order. Any other module prints a report of its own after it.
IN_TABLE = ["premium_route", "endowment", "last_survivor", "portfolio", "portfolio_files", "latency", "service"]


def hardware():
    about = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", about.read_text()) if about.exists() else None
    processor = model[1] if model else platform.machine()
    return f"{processor}, {os.cpu_count()} cores, {platform.system()}, Python {platform.python_version()}"


def main(wanted):
    found = [module.name for module in pkgutil.iter_modules([str(Path(__file__).parent)]) if not module.ispkg]
    names = [name for name in dict.fromkeys(IN_TABLE + found) if name in found and name != "__main__"]
    if unknown := set(wanted) - set(names):
        sys.exit(f"There is no benchmark {', '.join(unknown)}. They are {', '.join(names)}.")
    print(f"{hardware()}\n\n{HEADER}", flush=True)
    failed = []
    for name in names:
        if name in wanted or not wanted:
            if name not in IN_TABLE:
                print(f"\n### {name}\n", flush=True)
            if subprocess.run([sys.executable, "-m", f"benchmarks.{name}"]).returncode:
                failed.append(name)
    if failed:
        sys.exit(f"Failed: {', '.join(failed)}.")


if __name__ == "__main__":
    main(sys.argv[1:])
