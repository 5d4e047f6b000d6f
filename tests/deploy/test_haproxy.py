"""The shipped HAProxy configuration, with three real daemons under load."""
import contextlib
import os
import signal
import socket
import threading
import time
import urllib.error

import pytest

from tests.http.support.daemons import (ISTANBUL, ROOT, eventually, fetch, metric, running, serving,
                                        solves_istanbul, tool)

HAPROXY = tool("usr/sbin/haproxy")
SOLVED = 'helmert_requests_total{route="/v1/estimate",status="200"}'


class Cluster:
    def __init__(self, stack):
        self.stack = stack
        self.replicas = [self.start() for _ in range(3)]
        listener = stack.enter_context(socket.create_server(("127.0.0.1", 0)))
        self.url = f"http://127.0.0.1:{listener.getsockname()[1]}"
        name_server = stack.enter_context(socket.socket(type=socket.SOCK_DGRAM))
        name_server.bind(("127.0.0.1", 0))
        addresses = {f"REPLICA_{i + 1}": f"127.0.0.1:{replica.port}"
                     for i, replica in enumerate(self.replicas)}
        addresses["LISTEN_ADDRESS"] = f"fd@{listener.fileno()}"
        addresses["NAME_SERVER"] = f"127.0.0.1:{name_server.getsockname()[1]}"
        stack.enter_context(running(HAPROXY, "-db", "-f", ROOT / "docker/haproxy.cfg",
                                    env={**os.environ, **addresses}, pass_fds=[listener.fileno()]))
        eventually(lambda: fetch(f"{self.url}/readyz"))

    def start(self, port=0):
        return self.stack.enter_context(serving("--drain-delay=0.7", port=port))

    def await_traffic(self, index):
        before = metric(self.replicas[index], SOLVED)
        eventually(lambda: metric(self.replicas[index], SOLVED) > before + 20)

    def replace(self, index):
        # A client's socket can hold the port for a moment, and then the daemon prints nothing.
        def started():
            with contextlib.suppress(IndexError):
                return self.start(self.replicas[index].port)

        self.replicas[index] = eventually(started)
        self.await_traffic(index)


@pytest.fixture
def cluster():
    with contextlib.ExitStack() as stack:
        yield Cluster(stack)


@contextlib.contextmanager
def faultless_load(url):
    """Eight clients post the example, for two minutes at most, and none may fail."""
    body, outcomes, stop, end = ISTANBUL.read_bytes(), [], threading.Event(), time.monotonic() + 120

    def post():
        while not stop.is_set() and time.monotonic() < end and len(outcomes) < 200_000:
            try:
                outcomes.append(solves_istanbul(fetch(f"{url}/v1/estimate", body)))
            except Exception as error:
                outcomes.append(error)
            time.sleep(0.002)

    clients = [threading.Thread(target=post) for _ in range(8)]
    for client in clients:
        client.start()
    try:
        yield
    finally:
        stop.set()
        for client in clients:
            client.join()
    assert [outcome for outcome in outcomes if outcome is not True] == []
    assert len(outcomes) > 60


def test_a_rolling_restart_fails_no_request(cluster):
    with faultless_load(cluster.url):
        for index in range(3):
            cluster.await_traffic(index)
            cluster.replicas[index].terminate()
            assert cluster.replicas[index].wait(60) == 0
            cluster.replace(index)


def test_a_killed_replica_fails_no_request(cluster):
    with faultless_load(cluster.url):
        cluster.await_traffic(0)
        # Frozen first, so that it surely dies with requests that it has not answered.
        cluster.replicas[0].send_signal(signal.SIGSTOP)
        cluster.await_traffic(1)
        cluster.replicas[0].kill()
        cluster.replicas[0].wait(60)
        cluster.await_traffic(2)
        cluster.replace(0)


def test_metrics_are_not_served_to_clients(cluster):
    with pytest.raises(urllib.error.HTTPError, match="404"):
        fetch(f"{cluster.url}/metrics")
