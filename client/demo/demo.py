"""What `./run demo` does once it has built the programs.

demo.py BIN [--cluster | FILE [OPTIONS]]
"""
import contextlib
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

from clustered import ClusterDemo
from single import Demo


def main() -> int:
    for number in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.default_int_handler)
    try:
        with contextlib.ExitStack() as cleanup:
            folder = cleanup.enter_context(tempfile.TemporaryDirectory(prefix="tickvol-demo-"))
            clustered = sys.argv[2:] == ["--cluster"]
            demo = (ClusterDemo if clustered else Demo)(Path(sys.argv[1]), Path(folder), cleanup)
            if sys.argv[2:] and not clustered:
                demo.show_file(sys.argv[2:])
            else:
                demo.show_simulation()
            demo.linger()
    except KeyboardInterrupt:
        print()
    except subprocess.CalledProcessError as failure:
        return max(failure.returncode, 1)  # the program has said why
    except BrokenPipeError:
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
