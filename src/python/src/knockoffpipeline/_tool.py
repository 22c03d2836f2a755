"""Finds and runs the knockoff program."""

import errno
import os
import re
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from ._errors import InputError, KnockoffError, ToolError

ADVICE = (
    "Install the knockoffpipeline wheel for your platform, which carries it. Or unpack the archive for your platform, "
    "and put its folder on the PATH or set KNOCKOFF_TOOL to the program in it. See docs/install.md in the project."
)
WRONG_INPUT = 2

# A signal that kills Python runs no finally. This script then finds its input closed, ends the program whose id was its
# last line, and removes the folder.
GUARD = (
    "trap '' HUP INT TERM; id=; while read -r line; do id=$line; done; "
    'if [ -n "$id" ] && kill -INT "$id"; then sleep 1; kill -KILL "$id"; fi; rm -rf -- "$0"'
)


def find() -> Path:
    """The program that KNOCKOFF_TOOL names, else the wheel's own, else the first on the PATH."""
    if named := os.environ.get("KNOCKOFF_TOOL"):
        if not Path(named).is_file():
            raise ToolError(f"KNOCKOFF_TOOL names {named}, which is not a file. Set it to the knockoff program.")
        return Path(named).absolute()
    name = "knockoff.exe" if os.name == "nt" else "knockoff"
    carried = Path(__file__).absolute().parent.parent / "knockoffpipeline_tool" / "bin"
    for folder in [carried, *map(Path, os.get_exec_path())]:
        # A relative entry would run whatever lies beside the user's data.
        if folder.is_absolute() and os.path.isfile(folder / name) and os.access(folder / name, os.X_OK):
            return folder / name
    raise ToolError(f"The program knockoff is not on the PATH. {ADVICE}")


@dataclass(frozen=True)
class Workplace:
    """The program, and a folder for its files that only the user can read."""

    program: Path
    folder: Path
    guard: "subprocess.Popen[bytes] | None"

    def run(self, arguments: Sequence[str | Path], progress: bool = False) -> None:
        """Sends standard output to the file 'printed'. However this ends, the program has ended."""
        live = sys.stderr is not None and (sys.stderr.isatty() or "ipykernel" in sys.modules)
        environment = {**({"KNOCKOFF_PROGRESS": "1"} if live else {}), **os.environ, "KNOCKOFF_CALLER": "python"}
        with (self.folder / "printed").open("wb") as output:
            try:
                child = subprocess.Popen(
                    [self.program, *arguments], stdin=subprocess.DEVNULL, stdout=output, stderr=subprocess.PIPE,
                    env=environment, encoding="utf-8", errors="replace",
                )
            except OSError as failure:
                raise ToolError(f"{self.program} cannot start: {failure.strerror}. {ADVICE}") from None
        with child:
            try:
                self._watch(str(child.pid))
                said = _listen(child, progress and sys.stderr is not None, live)
                child.wait()
            finally:
                _end(child)
                self._watch("")
        if child.returncode != 0:
            raise _failure(self.program, str(arguments[0]), child.returncode, said)

    def _watch(self, process: str) -> None:
        if self.guard and self.guard.stdin:
            self.guard.stdin.write(f"{process}\n".encode())


@contextmanager
def workplace() -> Iterator[Workplace]:
    """Its folder goes when the block or Python ends."""
    program, guard = find(), None
    try:
        with tempfile.TemporaryDirectory(prefix="knockoff-") as folder:
            if os.name != "nt":
                guard = subprocess.Popen(
                    ["/bin/sh", "-c", GUARD, folder], bufsize=0, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL,
                    stderr=subprocess.DEVNULL, start_new_session=True,
                )
            yield Workplace(program, Path(folder), guard)
    except OSError as failure:
        if failure.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise
        raise KnockoffError(
            f"The temporary folder, {tempfile.gettempdir()}, cannot take the data: {failure.strerror}. "
            "Free some space, or set the environment variable TMPDIR to another folder before Python starts."
        ) from None
    finally:
        if guard:
            with guard:
                guard.kill()


def _listen(child: "subprocess.Popen[str]", progress: bool, live: bool) -> list[str]:
    """Shows the lines of progress, and returns the others."""
    said, shown = [], 0
    try:
        for line in (line.rstrip("\n") for line in child.stderr or []):
            if not re.fullmatch(r".*: \d+/\d+, [\d:]+ left", line):
                said.append(line)
            elif progress and live:
                print("\r" + line.ljust(shown), end="", file=sys.stderr, flush=True)
                shown = max(shown, len(line))
            elif progress:
                print(line, file=sys.stderr, flush=True)
    finally:
        if shown:
            print("\r" + " " * shown + "\r", end="", file=sys.stderr, flush=True)
    return said


def _end(child: "subprocess.Popen[str]") -> None:
    """An interrupt first, so that the program can end its own children."""
    try:
        if child.poll() is None and os.name != "nt":
            child.send_signal(signal.SIGINT)
            child.wait(2)
    except subprocess.TimeoutExpired:
        pass
    finally:
        child.kill()
        child.wait()


def _failure(program: Path, command: str, status: int, said: list[str]) -> KnockoffError:
    usage = subprocess.run([str(program), command, "--help"], stdin=subprocess.DEVNULL, capture_output=True)
    if usage.returncode != 0 and status != WRONG_INPUT:
        return ToolError("\n".join([f"{program} cannot start. {ADVICE}", *said]))
    if b"--frame" not in usage.stdout:
        return ToolError(f"{program} is too old for this package. {ADVICE}")
    errors = [line.removeprefix("error: ") for line in said if line.startswith("error: ")]
    message = "\n".join(errors or [f"knockoff ended with status {status}.", *said])
    return InputError(message) if status == WRONG_INPUT else KnockoffError(message)
