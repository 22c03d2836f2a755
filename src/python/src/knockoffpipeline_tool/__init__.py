"""The knockoff command of a wheel that carries the tool. It stands apart so as to start without loading pandas."""

import os
import signal
import subprocess
import sys
from pathlib import Path

PROGRAM = Path(__file__).parent / "bin" / ("knockoff.exe" if os.name == "nt" else "knockoff")


def main() -> int:
    command = [str(PROGRAM), *sys.argv[1:]]
    if os.name != "nt":
        os.execv(PROGRAM, command)
    # Windows cannot replace a process. Ctrl-C reaches the tool too, and it decides when to end.
    signal.signal(signal.SIGINT, lambda number, frame: None)
    return subprocess.call(command)
