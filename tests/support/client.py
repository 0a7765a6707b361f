"""For tests that keep the client running: in the background, or on a terminal."""
import contextlib
import fcntl
import os
import select
import struct
import subprocess
import termios

from support.daemon import PATIENCE
from support.programs import TICKVOL


def write_csv(path, ticks):
    path.write_text("time,symbol,price\n" + "".join(
        f"{tick['time']},{tick['symbol']},{tick['price']}\n" for tick in ticks))
    return path


@contextlib.contextmanager
def running(*arguments, **options):
    """The client with its three streams as unbuffered pipes. It is killed at the end."""
    pipes = {name: subprocess.PIPE for name in ("stdin", "stdout", "stderr")}
    with subprocess.Popen([TICKVOL, *map(str, arguments)], bufsize=0,
                          **{**pipes, **options}) as process:
        try:
            yield process
        finally:
            process.kill()


def finish(process, status=0):
    """Closes its input and checks how it exits. Returns the rest of its standard error."""
    errors = process.communicate(timeout=PATIENCE)[1].decode()
    assert process.returncode == status, errors
    return errors


def read_until(stream, marker=b"\n"):
    """From a pipe or a descriptor, up to and including the marker."""
    descriptor = stream if isinstance(stream, int) else stream.fileno()
    text = b""
    while not text.endswith(marker):
        assert select.select([descriptor], [], [], PATIENCE)[0], f"gave up after {text}"
        byte = os.read(descriptor, 1)
        assert byte, f"it ended after {text}"
        text += byte
    return text.decode()


@contextlib.contextmanager
def on_terminal(*arguments, columns=80, rows=24, **variables):
    """The client with a terminal as its output. Gives the process and the terminal's far end."""
    far, near = os.openpty()
    fcntl.ioctl(near, termios.TIOCSWINSZ, struct.pack("4H", rows, columns, 0, 0))
    env = {**os.environ, "TERM": "xterm", "LC_ALL": "C.UTF-8", "NO_COLOR": "", **variables}
    try:
        with running(*arguments, stdout=near, env=env) as process:
            yield process, far
    finally:
        os.close(near)
        os.close(far)
