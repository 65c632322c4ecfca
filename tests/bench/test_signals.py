import signal
from concurrent.futures import ThreadPoolExecutor

import pytest

from charkit.bench.safety.signals import stop_on_signals


@pytest.fixture
def received():
    """What a host's own handler of SIGINT, such as a notebook's, has received."""
    numbers = []
    earlier = signal.signal(signal.SIGINT, lambda number, _: numbers.append(number))
    yield numbers
    signal.signal(signal.SIGINT, earlier)


def test_a_hosts_handler_is_put_back_even_after_an_error(received):
    with pytest.raises(KeyError), stop_on_signals() as stop:
        signal.raise_signal(signal.SIGINT)
        raise KeyError
    assert (stop.cause, received) == ("Ctrl-C was pressed", [])
    signal.raise_signal(signal.SIGINT)
    assert received == [signal.SIGINT]


def test_another_thread_leaves_signals_to_the_host(received):
    guard = stop_on_signals()
    with ThreadPoolExecutor(1) as thread:
        stop = thread.submit(guard.__enter__).result()
        signal.raise_signal(signal.SIGINT)
        thread.submit(guard.__exit__, None, None, None).result()
    assert (stop.cause, received) == (None, [signal.SIGINT])


def test_a_handler_that_could_not_be_put_back_is_left_alone(received, monkeypatch):
    monkeypatch.setattr(signal, "getsignal", lambda number: None)  # as for one installed from C
    with stop_on_signals() as stop:
        signal.raise_signal(signal.SIGINT)
    assert (stop.cause, received) == (None, [signal.SIGINT])
