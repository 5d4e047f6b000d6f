"""A bounded soak of the real daemon, and the growth of time and memory with a request's size."""
import http.client
import json
import math
import pathlib
import re
import socket
import sys
import threading
import time

from tests.http.support.daemons import ISTANBUL, eventually, fetch, metric, serving

ROUNDS = 10
MEBIBYTE = 1 << 20
ALLOWED_GROWTH = 1.1


def lists_by_id(count):
    """Two lists with ids, in opposite orders."""
    def point(i, scale, noise):
        place = [100 * math.sin(i), 100 * math.cos(2.3 * i), 100 * math.sin(5.1 * i)]
        return {"id": f"P{i}", "position": [round(scale * x + noise, 6) for x in place]}

    return json.dumps({"source": [point(i, 1, 0) for i in range(count)],
                       "target": [point(i, 2, 1e-3 * math.sin(7.7 * i))
                                  for i in reversed(range(count))]}).encode()


def post_mixture(port, mixture, end, tallies):
    """Repeats the mixture on new connections, and abandons an upload each time round."""
    sent = wrong = 0
    while time.monotonic() < end:
        connection = http.client.HTTPConnection("127.0.0.1", port, timeout=60)
        for query, body, status in mixture:
            connection.request("POST", f"/v1/estimate{query}", body)
            response = connection.getresponse()
            response.read()
            sent, wrong = sent + 1, wrong + (response.status != status)
        connection.close()
        with socket.create_connection(("127.0.0.1", port)) as vanishing:
            vanishing.sendall(b"POST /v1/estimate HTTP/1.1\r\nContent-Length: 99999\r\n\r\n{")
    tallies.append((sent, wrong))


def soak_round(daemon, mixture, seconds, tallies):
    """The resident memory, in MiB, once the round's requests have ended."""
    arguments = (daemon.port, mixture, time.monotonic() + seconds, tallies)
    clients = [threading.Thread(target=post_mixture, args=arguments) for _ in range(4)]
    for client in clients:
        client.start()
    for client in clients:
        client.join()
    eventually(lambda: metric(daemon, "helmert_in_flight_bytes") == 0)
    return metric(daemon, "process_resident_memory_bytes") / MEBIBYTE


def soak(seconds):
    example = ISTANBUL.read_bytes()
    mixture = 20 * [("", example, 200), ("?format=text", example, 200), ("", example[:500], 400),
                    ("?model=none", example, 422)] + [("?robust=tukey", lists_by_id(1000), 200)]
    tallies = []
    with serving() as daemon:
        memory = [soak_round(daemon, mixture, seconds / ROUNDS, tallies) for _ in range(ROUNDS)]
    sent, wrong = map(sum, zip(*tallies))
    growth = max(memory[ROUNDS // 2:]) / max(memory[:ROUNDS // 2])
    print(f"Soak: {sent} requests in {seconds:g} s, {wrong} with the wrong status.")
    print("Resident MiB after each tenth:", " ".join(f"{value:.1f}" for value in memory))
    print(f"Second half over first half: {growth:.3f} (flat is at most {ALLOWED_GROWTH})\n")
    return wrong == 0 and len(tallies) == 4 * ROUNDS and growth <= ALLOWED_GROWTH


def peak_bytes(daemon):
    status = pathlib.Path(f"/proc/{daemon.pid}/status").read_text()
    return 1024 * int(re.search(r"VmHWM:\s*(\d+)", status)[1])


def scaling():
    print("| Pairs, matched by id | Body, MiB | µs a pair | Peak bytes a pair |\n|---|---|---|---|")
    for count in [10_000, 100_000, 1_000_000]:
        body = lists_by_id(count)
        with serving() as daemon:
            before, started = peak_bytes(daemon), time.monotonic()
            fetch(f"{daemon.url}/v1/estimate?residuals=false", body)
            seconds, peak = time.monotonic() - started, peak_bytes(daemon) - before
        print(f"| {count:,} | {len(body) / MEBIBYTE:.1f} | {1e6 * seconds / count:.2f} "
              f"| {peak / count:.0f} |")


if __name__ == "__main__":
    flat = soak(float(sys.argv[1]) if len(sys.argv) > 1 else 30)
    scaling()
    sys.exit(not flat)
