"""What systemd and journald are told."""
import os
import socket

from support.daemon import Daemon, PATIENCE, walk


def test_ready_comes_after_the_restore_then_the_watchdog_then_stopping(tmp_path):
    with Daemon(tmp_path) as daemon, socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        daemon.feed(walk("A", 100))
        daemon.kill()
        systemd.bind(str(daemon.runtime / "notify"))
        systemd.settimeout(PATIENCE)

        def await_word(word):
            while word not in systemd.recv(4096).decode().split("\n"):
                pass
        daemon.env.update(NOTIFY_SOCKET=systemd.getsockname(), WATCHDOG_USEC="100000")
        daemon.launch()
        await_word("READY=1")
        assert "1 symbols" in daemon.log() and "100 ticks replayed" in daemon.log()
        for word in "WATCHDOG=1", "STATUS=1 symbols, 0 stale", "WATCHDOG=1":
            await_word(word)
        daemon.process.terminate()
        await_word("STOPPING=1")
        daemon.wait()


def test_lines_carry_their_level_for_journald(tmp_path):
    daemon = Daemon(tmp_path)
    daemon.log_path.touch()
    log = os.stat(daemon.log_path)
    daemon.env["JOURNAL_STREAM"] = f"{log.st_dev}:{log.st_ino}"
    with daemon:
        daemon.feed(b"junk")
        assert "\n<6>tickvold " in daemon.log() and "\n<4>refused a message" in daemon.log()
        daemon.env["JOURNAL_STREAM"] = "1:1"
        assert " info: tickvold " in daemon.restart().log()
