"""Saves what a build promises, as tests/release/VERSION.json.xz. `./run record-release` runs it.

Usage: python3 -m tests.release.record BUILD_FOLDER
"""
import json
import lzma
import sys
from pathlib import Path

from tests.http.support.daemons import serving
from tests.release import exchange, library, scenarios


def record_daemon(program, variables, requests):
    with serving(program=program, env=exchange.environment(variables)) as daemon:
        answered = [(request, exchange.send(daemon, request)) for request in requests]
        used = [(use, exchange.send(daemon, use)) for request, reply in answered
                for use in scenarios.uses(request, reply)]
    # That a transform cannot be used in some way is no promise.
    answered += [(use, reply) for use, reply in used if reply["status"] == 200]
    for request, reply in answered:
        if request["form"] == "text" and reply["status"] == 200:
            reply["body"] = reply["body"][:80]
    return {"variables": variables,
            "exchanges": [{"request": request, "reply": reply} for request, reply in answered]}


def main(build):
    program = build / "helmert"
    version = exchange.execute(program, {"words": ["--version"]})["output"].split()[-1]
    path = Path(__file__).with_name(f"{version}.json.xz")
    if path.exists():
        sys.exit(f"Release {version} is recorded already. Raise the version in CMakeLists.txt.")
    release = {
        "daemons": [record_daemon(program, {}, scenarios.requests()),
                    record_daemon(program, scenarios.VARIABLES, scenarios.guarded_requests())],
        "commands": [{"command": command, "result": exchange.execute(program, command)}
                     for command in scenarios.commands()],
        "flags": {command: exchange.list_flags(program, command)
                  for command in exchange.list_commands(program)},
        "exports": library.exports(build / "solver/libhelmert.so"),
        "header": (build / "solver/include/helmert.h").read_text(),
    }
    path.write_bytes(lzma.compress(json.dumps(release, indent=1).encode()))
    print(f"Recorded {path}. Commit it.")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
