"""Finding the program, and living with it as a child."""

import os
import signal
import subprocess
import sys
import time

import pytest

from knockoffpipeline import KnockoffError, ToolError, _frames, _tool, select

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="The stand-ins are shell scripts.")
USAGE = '[ "$2" = --help ] && echo --frame && exit'


def test_a_missing_program_is_not_taken_from_the_working_folder(visits, stand_in, tmp_path, monkeypatch):
    monkeypatch.chdir(stand_in("exit").parent)
    monkeypatch.delenv("KNOCKOFF_TOOL")
    monkeypatch.setenv("PATH", ".")
    monkeypatch.setattr(_tool, "__file__", str(tmp_path / "package" / "_tool.py"))

    with pytest.raises(ToolError, match="not on the PATH. Install"):
        select(visits, "y")


def test_an_old_program_is_called_so(visits, stand_in):
    stand_in('[ "$2" = --help ] && exit; echo "error: Unrecognized command or argument" >&2; exit 2')

    with pytest.raises(ToolError, match="too old.*Install"):
        select(visits, "y")


def test_progress_shows_and_a_crash_is_reported(visits, stand_in, capsys):
    stand_in(f'{USAGE}; printf "draws: 1/2, 0:00:01 left\\nOut of luck\\n" >&2; exit 3')

    with pytest.raises(KnockoffError, match="status 3.\nOut of luck"):
        select(visits, "y")
    assert capsys.readouterr().err == "draws: 1/2, 0:00:01 left\n"


def test_the_data_are_private_and_an_interrupt_ends_the_child(visits, stand_in, tmp_path):
    notes = tmp_path / "notes"
    stand_in(f'(echo $$; ls -ld "$(dirname "$4")") > "{notes}"; sleep 0.2; kill -INT {os.getpid()}; exec sleep 60')
    before = signal.signal(signal.SIGINT, signal.default_int_handler)

    with pytest.raises(KeyboardInterrupt):
        select(visits, "y")

    signal.signal(signal.SIGINT, before)
    child, folder = notes.read_text().splitlines()
    assert folder.startswith("drwx------")
    with pytest.raises(ProcessLookupError):
        os.kill(int(child), 0)


def test_when_python_is_killed_the_program_ends_and_the_data_go(stand_in, tmp_path, temporary):
    notes = tmp_path / "notes"
    stand_in(f'echo $$ > "{notes}"; sleep 0.3; kill -KILL $PPID; exec sleep 60')
    call = "import knockoffpipeline, pandas; knockoffpipeline.select(pandas.DataFrame({'x': [1], 'y': [2]}), 'y')"

    ended = subprocess.run([sys.executable, "-c", call], env={**os.environ, "TMPDIR": str(temporary)})

    assert ended.returncode == -signal.SIGKILL
    deadline = time.monotonic() + 10
    while any(temporary.iterdir()) and time.monotonic() < deadline:
        time.sleep(0.1)
    state = subprocess.run(["ps", "-o", "stat=", "-p", notes.read_text().strip()], capture_output=True).stdout
    assert state[:1] in (b"", b"Z")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="There is no full device.")
def test_a_full_disk_is_called_so(visits, stand_in, monkeypatch):
    stand_in("exit")
    write = _frames.write
    monkeypatch.setattr(_frames, "write", lambda path, *rest: write(type(path)("/dev/full"), *rest))

    with pytest.raises(KnockoffError, match="No space left.*TMPDIR"):
        select(visits, "y")
