"""The link, against a mock that answers each question with its own text, over a socket and a serial port."""

import os
import socket
import threading
from contextlib import suppress

import pytest

from charkit.bench.drivers.link import Link
from charkit.bench.drivers.profile import Connection
from charkit.bench.errors import LinkError
from charkit.bench.safety.locks import resource_key


class Mock:
    """Keeps its replies back while `holding`, and sends them all before the next one."""

    def __init__(self):
        self.holding, self.held, self.tail = False, b"", b""

    def serve(self, read, write):
        pending = b""
        with suppress(OSError):
            while data := read():
                *lines, pending = (pending + data).split(b"\n")
                for line in lines:
                    self.held += (b"MOCK,1" if line == b"*IDN?" else b"re " + line) + b"\n" + self.tail
                    if not self.holding:
                        held, self.held = self.held, b""
                        write(held)


@pytest.fixture(params=["socket", "serial"])
def linked(request):
    mock, closers = Mock(), []
    if request.param == "socket":
        listener = socket.create_server(("127.0.0.1", 0))
        resource = f"TCPIP::127.0.0.1::{listener.getsockname()[1]}::SOCKET"
        closers.append(listener.close)

        def serve():
            with listener.accept()[0] as peer:
                mock.serve(lambda: peer.recv(99), peer.sendall)
    else:
        master, slave = pytest.importorskip("pty").openpty()
        resource = f"ASRL{os.ttyname(slave)}::INSTR"
        closers += [lambda: os.close(slave), lambda: os.close(master)]

        def serve():
            mock.serve(lambda: os.read(master, 99), lambda data: os.write(master, data))

    def link_to(**settings):
        link = Link("the mock", resource, Connection(timeout_s=60, **settings), "@py", virtual=False)
        link.open()
        closers.insert(0, link.close)
        threading.Thread(target=serve, daemon=True).start()
        synchronise(link)
        return link, mock

    yield link_to
    for close in closers:
        close()


def synchronise(link):
    return link.synchronise("*IDN?", lambda line: line.startswith("MOCK"))


def test_a_late_reply_never_answers_the_next_question(linked):
    link, mock = linked()
    mock.holding, link.timeout_s = True, 0.05  # short only while no reply can come
    with pytest.raises(LinkError, match="did not answer 'first'"):
        link.ask("first")
    with pytest.raises(LinkError, match="out of step"):
        link.ask("second")
    with pytest.raises(LinkError, match="did not answer"):
        synchronise(link)
    mock.holding, link.timeout_s = False, 60
    synchronise(link)  # is answered by the first attempt's late reply
    assert [link.ask(text) for text in ("third", "fourth")] == ["re third", "re fourth"]


def test_stray_text_does_not_reach_the_next_reply(linked):
    link, mock = linked(stray_text=True)
    mock.tail = b"0\n"
    assert [link.ask(text) for text in "abc"] == ["re a", "re b", "re c"]


def test_a_slow_reply_is_awaited_in_slices_and_loses_no_byte(linked):
    link, mock = linked()
    mock.holding = True
    ticks = []

    def tick():
        ticks.append(1)
        if len(ticks) == 5:
            mock.holding = False
            link.write("nudge")

    assert link.ask("slow", extra_s=30.0, tick=tick) == "re slow"
    assert len(ticks) >= 5


def test_a_port_where_nothing_listens_gives_one_sentence():
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        resource = f"TCPIP::127.0.0.1::{reserved.getsockname()[1]}::SOCKET"
        link = Link("the mock", resource, Connection(), "@py", virtual=False)
        link.open()
        with pytest.raises(LinkError, match=r"the mock at TCPIP.* cannot be reached"):
            synchronise(link)
        link.close()


def test_spellings_of_one_address_share_a_lock():
    assert resource_key("TCPIP::localhost::5025::SOCKET") == resource_key("tcpip0::127.0.0.1::5025::SOCKET")
    assert resource_key("GPIB::24") == resource_key("GPIB0::24::INSTR") != resource_key("GPIB0::25::INSTR")
    assert resource_key("ASRL3::INSTR") == resource_key("ASRLCOM3::INSTR")
