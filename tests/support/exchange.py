"""A websocket server on loopback that plays an exchange, and a tickvol that listens to it.

    async def script(link, number):  # for each connection, from 0
        await link.send('{"e":"trade",...}')

    with Exchange(script) as exchange:
        tickvol("read", exchange.url, "--once")
"""
import asyncio
import ssl
import subprocess
import threading

import websockets

from support.daemon import PATIENCE, wait_until
from support.programs import TICKVOL


class Exchange:
    """`certificate` is a pair of paths, from make_certificate. `options` go to websockets.serve."""

    def __init__(self, script, certificate=None, **options):
        self.script, self.options = script, {"ping_interval": None, "close_timeout": 1, **options}
        self.connections = 0
        self.faults = []
        if certificate:
            self.options["ssl"] = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            self.options["ssl"].load_cert_chain(*certificate)
        self.loop = asyncio.new_event_loop()
        self.thread = threading.Thread(target=self.loop.run_forever)

    async def handle(self, link):
        self.connections += 1
        try:
            await self.script(link, self.connections - 1)
        except websockets.ConnectionClosed:
            pass
        except Exception as fault:
            self.faults.append(fault)

    async def start(self):
        self.server = await websockets.serve(self.handle, "127.0.0.1", 0, **self.options)
        self.port = self.server.sockets[0].getsockname()[1]
        self.url = f"{'wss' if 'ssl' in self.options else 'ws'}://127.0.0.1:{self.port}/ws"

    async def stop(self):
        self.server.close()
        for link in self.server.websockets:
            link.transport.abort()
        await self.server.wait_closed()

    def __enter__(self):
        self.thread.start()
        asyncio.run_coroutine_threadsafe(self.start(), self.loop).result(PATIENCE)
        return self

    def __exit__(self, *failure):
        try:
            asyncio.run_coroutine_threadsafe(self.stop(), self.loop).result(PATIENCE)
        finally:
            self.loop.call_soon_threadsafe(self.loop.stop)
            self.thread.join()
        assert not self.faults


async def delivered(link):
    """Returns once the client has all that was sent: it answers pings in order."""
    await (await link.ping())


async def until(condition, link):
    while not condition() and not link.closed:
        await asyncio.sleep(0.01)


def make_certificate(folder, names):
    """Signed by itself, for names such as "IP:127.0.0.1". Returns its path and its key's."""
    paths = folder / "certificate.pem", folder / "key.pem"
    subprocess.run(["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt",
                    "ec_paramgen_curve:prime256v1", "-nodes", "-days", "2", "-subj", "/CN=test",
                    "-addext", f"subjectAltName={names}", "-out", paths[0], "-keyout", paths[1]],
                   check=True, capture_output=True)
    return paths


class Listener:
    """A tickvol command in the background, with its output in files."""

    def __init__(self, folder, *arguments, wrapper=()):
        self.paths = folder / "listener.out", folder / "listener.err"
        with self.paths[0].open("wb") as out, self.paths[1].open("wb") as err:
            self.process = subprocess.Popen([*wrapper, TICKVOL, *map(str, arguments)], stdout=out,
                                            stderr=err)

    def __enter__(self):
        return self

    def __exit__(self, kind, value, traceback):
        self.process.kill()
        self.process.wait()
        if kind:
            print(self.said())

    def printed(self):
        return self.paths[0].read_text()

    def said(self):
        return self.paths[1].read_text()

    def await_words(self, words):
        wait_until(lambda: words in self.said(), words)

    def stop(self):
        self.process.terminate()
        assert self.process.wait(PATIENCE) == 0, self.said()
