"""`dying.py STATEMENT ARGUMENTS...` is the `lifequote` command, killed just after it has run such a statement."""

import os
import signal
import sys

from sqlalchemy import Engine, event

from lifequote.cli import main

last_words = sys.argv.pop(1)


@event.listens_for(Engine, "after_cursor_execute")
def die(_connection, _cursor, statement, *_):
    if statement.strip().startswith(last_words):
        os.kill(os.getpid(), signal.SIGKILL)


main()
