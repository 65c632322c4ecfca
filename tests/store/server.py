"""A throwaway PostgreSQL on a free port of 127.0.0.1, which asks for a password.

Usage: python -m tests.store.server COMMAND...    (runs it with the server's URL in CHARKIT_TEST_POSTGRESQL)
"""

import os
import secrets
import select
import shutil
import socket
import subprocess
import sys
import tempfile
import threading
from contextlib import contextmanager, suppress
from pathlib import Path

VARIABLE = "CHARKIT_TEST_POSTGRESQL"
FOLDERS = sorted(Path("/usr/lib/postgresql").glob("*/bin"), reverse=True)


@contextmanager
def serving(initdb):
    """Yields the URL of its database `postgres`."""
    tools, password = Path(initdb).resolve().parent, secrets.token_hex(8)
    as_user = {"user": "postgres"} if hasattr(os, "geteuid") and os.geteuid() == 0 else {}  # it refuses root
    with tempfile.TemporaryDirectory(prefix="charkit-postgresql-") as folder, socket.socket() as probe:

        def run(tool, *arguments):
            command = [tools / tool, "--pgdata", "data", *arguments]
            subprocess.run(command, cwd=folder, check=True, stdout=subprocess.DEVNULL, **as_user)

        if as_user:
            shutil.chown(folder, "postgres")
        Path(folder, "password").write_text(password)
        Path(folder, "password").chmod(0o644)
        login = "--username=lab", "--pwfile=password", "--auth=scram-sha-256"
        run("initdb", *login, "--encoding=UTF8", "--no-locale", "--no-sync")
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
        with Path(folder, "data", "postgresql.conf").open("a") as settings:
            settings.write(f"listen_addresses = '127.0.0.1'\nport = {port}\n")
            settings.write("unix_socket_directories = ''\nfsync = off\n")
        probe.close()
        run("pg_ctl", "--log=log", "--wait", "start")
        try:
            yield f"postgresql://lab:{password}@127.0.0.1:{port}/postgres"
        finally:
            run("pg_ctl", "--mode=immediate", "--wait", "stop")


class Relay:
    """A network between a bench and the server, which can fail.

    `cut_at_commit` is "before" or "after" the server hears of the next commit that follows samples. Only the
    client's end is closed then, so the server goes on waiting for it.
    """

    def __init__(self, server_port):
        self.is_down, self.is_silent, self.cut_at_commit = False, False, None
        self._server, self._closed = ("127.0.0.1", server_port), threading.Event()
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.port = self._listener.getsockname()[1]
        threading.Thread(target=self._accept, daemon=True).start()

    def close(self):
        self._closed.set()

    def _accept(self):
        with self._listener:
            while not self._closed.is_set():
                if select.select([self._listener], [], [], 0.05)[0]:
                    threading.Thread(
                        target=self._pass_on, args=self._listener.accept()[:1], daemon=True
                    ).start()

    def _pass_on(self, client):
        with suppress(OSError), client, socket.create_connection(self._server) as server:
            has_samples = False
            for end in (client, server):
                end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            while not (self.is_down or self._closed.is_set()):
                for end in select.select([client, server] * (not self.is_silent), [], [], 0.02)[0]:
                    if not (data := end.recv(2**16)):
                        return
                    has_samples |= b"COPY" in data
                    if self.cut_at_commit and has_samples and end is client and b"COMMIT" in data:
                        when, self.cut_at_commit = self.cut_at_commit, None
                        if when == "after":
                            server.sendall(data)
                            server.recv(2**16)
                        client.close()
                        self._closed.wait()
                        return
                    (server if end is client else client).sendall(data)


if __name__ == "__main__":
    found = shutil.which("initdb", path=os.pathsep.join([os.environ["PATH"], *map(str, FOLDERS)]))
    with serving(found or sys.exit("PostgreSQL's initdb is not installed")) as url:
        sys.exit(subprocess.run(sys.argv[1:], env=os.environ | {VARIABLE: url}).returncode)
