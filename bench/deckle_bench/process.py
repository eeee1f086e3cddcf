"""Child processes, none of which outlives the block that started it."""

import os
import shlex
import signal
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from . import BenchError

Command = Sequence[str | Path]
Child = subprocess.Popen[str]

_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
_GRACE_SECONDS = 40


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def unwind_on_signals() -> None:
    """Turns the first signal into KeyboardInterrupt. Later ones would cut the cleaning up short."""

    def interrupt(*_: object) -> None:
        for number in _STOP_SIGNALS:
            signal.signal(number, lambda *_: None)
        raise KeyboardInterrupt

    for number in _STOP_SIGNALS:
        signal.signal(number, interrupt)


@contextmanager
def started(command: Command, stop: signal.Signals = signal.SIGTERM, **popen: Any) -> Iterator[Child]:
    """Gives the child a process group of its own, so that it can be ended with its helpers and nothing else."""
    with subprocess.Popen(command, text=True, stdin=subprocess.DEVNULL, start_new_session=True, **popen) as child:
        try:
            yield child
        finally:
            try:
                _end(child, stop)
            finally:
                _end(child, signal.SIGKILL)


def output(command: Command, **popen: Any) -> str:
    """Runs a command that must succeed."""
    with started(command, **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **popen}) as child:
        printed, complaints = child.communicate()
    if child.returncode != 0:
        name = shlex.join(map(str, command[:3]))
        raise BenchError(f"`{name} …` failed:\n{tail((printed or '') + (complaints or ''))}")
    return printed


def tail(text: str) -> str:
    return text.strip()[-2000:]


def _end(child: Child, number: signal.Signals) -> None:
    # Once the child is reaped, its number may belong to somebody else.
    if child.poll() is None:
        with suppress(ProcessLookupError, subprocess.TimeoutExpired):
            os.killpg(child.pid, number)
            child.wait(_GRACE_SECONDS)
