"""Headless Firefox, driven by its own Marionette protocol: Debian has no geckodriver."""
import contextlib
import json
import os
import shutil
import socket
import subprocess

import pytest

from support.daemon import PATIENCE, wait_until

# With no names and no proxy, it can reach only the address that a test gives it.
PREFERENCES = {"marionette.port": 0, "network.dns.disabled": True, "network.proxy.type": 0,
               "network.trr.mode": 5, "network.captive-portal-service.enabled": False,
               "network.connectivity-service.enabled": False}


def receive(link):
    size = b"".join(iter(lambda: link.read(1) or b":", b":"))
    return json.loads(link.read(int(size)))


@contextlib.contextmanager
def firefox(profile):
    """Gives a function that sends one WebDriver command. Skips the test without Firefox."""
    program = shutil.which("firefox-esr") or pytest.skip("firefox-esr is not installed")
    profile.mkdir()
    (profile / "user.js").write_text("".join(
        f"user_pref({json.dumps(name)}, {json.dumps(value)});\n"
        for name, value in PREFERENCES.items()))
    process = subprocess.Popen(
        [program, "--headless", "--marionette", "--no-remote", "--profile", profile],
        env={"PATH": os.environ["PATH"], "HOME": str(profile)}, stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL)
    try:
        note = profile / "MarionetteActivePort"
        port = int(wait_until(lambda: note.exists() and note.read_text(), "Firefox to start"))
        with socket.create_connection(("127.0.0.1", port), PATIENCE) as connection, \
                connection.makefile("rb") as link:
            def command(name, **parameters):
                request = json.dumps([0, 1, f"WebDriver:{name}", parameters]).encode()
                connection.sendall(b"%d:%s" % (len(request), request))
                _, _, error, result = receive(link)
                assert not error, error
                return (result or {}).get("value")

            receive(link)
            command("NewSession")
            yield command
    finally:
        process.terminate()
        process.wait(PATIENCE)
