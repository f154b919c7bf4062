"""A slow network on loopback: a TCP relay that delays and throttles what passes through it."""

import socket
import time
from contextlib import contextmanager, suppress
from queue import SimpleQueue
from threading import Thread


def _spawn(function, *arguments):
    Thread(target=function, args=arguments, daemon=True).start()


def _receive(source, queue, delay, bits_per_second):
    line_free = 0
    with suppress(OSError):
        while data := source.recv(1 << 15):
            line_free = max(line_free, time.monotonic()) + 8 * len(data) / bits_per_second
            queue.put((line_free + delay, data))
    queue.put(None)


def _deliver(queue, sink):
    with suppress(OSError):
        for due, data in iter(queue.get, None):
            time.sleep(max(due - time.monotonic(), 0))
            sink.sendall(data)
        sink.shutdown(socket.SHUT_WR)


@contextmanager
def relay(address, round_trip=0.0, bits_per_second=float("inf")):
    """The address of a relay to `address`, which is tcp://127.0.0.1:PORT."""
    sockets = [server := socket.create_server(("127.0.0.1", 0))]

    def serve():
        with suppress(OSError):
            while True:
                near = server.accept()[0]
                far = socket.create_connection(("127.0.0.1", int(address.rpartition(":")[2])))
                sockets.extend([near, far])
                for source, sink in (near, far), (far, near):
                    sink.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                    _spawn(
                        _receive, source, queue := SimpleQueue(), round_trip / 2, bits_per_second
                    )
                    _spawn(_deliver, queue, sink)

    _spawn(serve)
    try:
        yield f"tcp://127.0.0.1:{server.getsockname()[1]}"
    finally:
        for each in sockets:
            with suppress(OSError):
                each.shutdown(socket.SHUT_RDWR)
            each.close()
