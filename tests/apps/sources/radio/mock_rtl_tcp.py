"""The server's side of rtl_tcp, on loopback. A test plays each connection by hand."""

import select
import socket
import struct

from running import PATIENCE_S, free_port

GREETING = b"RTL0" + struct.pack(">II", 5, 29)  # an R820T, with 29 gains
COMMANDS = {1: "frequency", 2: "rate", 3: "manual_gain", 4: "gain", 5: "ppm", 8: "agc",
            14: "bias_tee"}


class Server:
    def __init__(self, port=None):
        self.socket = socket.create_server(("127.0.0.1", port or free_port()))
        self.socket.settimeout(PATIENCE_S)
        self.port = self.socket.getsockname()[1]
        self.url = f"rtl_tcp://127.0.0.1:{self.port}"
        self.connections = []

    def accept(self, greeting=GREETING):
        connection = self.socket.accept()[0]
        # Pass over those that the client gave up while the test was busy.
        while select.select([connection], [], [], 0)[0]:
            connection.close()
            connection = self.socket.accept()[0]
        self.connections.append(connection)
        connection.settimeout(PATIENCE_S)
        connection.sendall(greeting)
        return connection

    def close(self):
        for opened in self.socket, *self.connections:
            opened.close()


def read_commands(connection, count):
    commands = (struct.unpack(">Bi", b"".join(connection.recv(1) for _ in range(5)))
                for _ in range(count))
    return {COMMANDS[code]: value for code, value in commands}
