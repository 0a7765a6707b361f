"""An HTTP proxy on loopback. Whatever host it is asked for, it connects only to loopback."""
import base64
import contextlib
import select
import socket
import socketserver
import threading


class Proxy(socketserver.ThreadingTCPServer):
    """`login` is the "user:password" that it wants, if any."""
    daemon_threads = True

    def __init__(self, login=None):
        super().__init__(("127.0.0.1", 0), Tunnel)
        self.login, self.asked = login, []
        self.address = f"127.0.0.1:{self.server_address[1]}"
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()

    def __exit__(self, *details):
        self.shutdown()
        self.server_close()


class Tunnel(socketserver.StreamRequestHandler):
    def handle(self):
        lines = list(iter(lambda: self.rfile.readline().strip(), b""))
        target, login = lines[0].split()[1].decode(), self.server.login
        self.server.asked.append(target)
        if login and b"Proxy-Authorization: Basic " + base64.b64encode(login.encode()) not in lines:
            self.wfile.write(b"HTTP/1.1 407 Login\r\nContent-Length: 0\r\n\r\n")
            return
        with contextlib.suppress(OSError), socket.create_connection(
                ("127.0.0.1", int(target.rsplit(":", 1)[1]))) as server:
            self.wfile.write(b"HTTP/1.1 200 OK\r\n\r\n")
            other = {server: self.connection, self.connection: server}
            while data := (end := select.select(list(other), [], [])[0][0]).recv(1 << 16):
                other[end].sendall(data)
