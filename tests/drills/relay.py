"""A piece of network on loopback, between the twin and one of the drill's own servers."""

import socket
import threading
import time
from contextlib import suppress

REFUSAL = b"HTTP/1.1 503 Service Unavailable\r\nContent-Length: 4\r\nConnection: close\r\n\r\nbusy"


class Relay:
    """`trouble` is None, "reset" (connections end), "silent" (bytes vanish), "refusing" or a delay in s."""

    def __init__(self, port):
        self.trouble = None
        self._target = ("127.0.0.1", port)
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.port = self._listener.getsockname()[1]
        threading.Thread(target=self._accept, daemon=True).start()

    def close(self):
        with suppress(OSError):
            self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()

    def _accept(self):
        with suppress(OSError):
            while True:
                threading.Thread(target=self._join, args=[self._listener.accept()[0]], daemon=True).start()

    def _join(self, client):
        with client, suppress(OSError), socket.create_connection(self._target) as server:
            for end in (client, server):
                end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            back = threading.Thread(target=self._pump, args=[server, client], daemon=True)
            back.start()
            self._pump(client, server)
            back.join()

    def _pump(self, source, sink):
        lossy = False  # a stream with a hole in it never heals
        with suppress(OSError):
            while (data := source.recv(1 << 20)) and (trouble := self.trouble) != "reset":
                if trouble == "refusing":
                    source.sendall(REFUSAL)
                    break
                if not (lossy := lossy or trouble == "silent"):
                    time.sleep(trouble or 0)
                    sink.sendall(data)
        for end in (source, sink):
            with suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)
