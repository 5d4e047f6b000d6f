"""Sends a saved request or command line to the program, and keeps what comes back.

Bodies and files are held as Latin-1 strings, so that any bytes fit in JSON.
"""
import http.client
import os
import re
import subprocess
import tempfile
import urllib.parse
from pathlib import Path

HEADERS = ("Content-Type", "Allow", "X-Request-Id", "Server-Timing", "WWW-Authenticate",
           "Access-Control-Allow-Origin")


def environment(variables):
    inherited = {name: text for name, text in os.environ.items() if not name.startswith("HELMERT_")}
    return {**inherited, "OPENBLAS_NUM_THREADS": "1", **variables}


def send(daemon, request):
    connection = http.client.HTTPConnection(urllib.parse.urlsplit(daemon.url).netloc, timeout=60)
    body = request["body"].encode("latin-1") if "body" in request else None
    connection.request(request["method"], request["path"], body, request.get("headers", {}))
    response = connection.getresponse()
    reply = {"status": response.status, "body": response.read().decode(),
             "headers": {name: response.headers[name] for name in HEADERS
                         if name in response.headers}}
    connection.close()
    return reply


def execute(program, command):
    with tempfile.TemporaryDirectory() as folder:
        for name, content in command.get("files", {}).items():
            Path(folder, name).write_bytes(content.encode("latin-1"))
        done = subprocess.run([program, *command["words"]], cwd=folder, capture_output=True,
                              input=command.get("input", "").encode("latin-1"), timeout=60,
                              env=environment(command.get("variables", {})))
    return {"status": done.returncode, "output": done.stdout.decode(),
            "errors": done.stderr.decode()}


def list_commands(program):
    text = execute(program, {"words": ["--help"]})["output"]
    return re.findall(r"^  ([a-z][\w-]*)  ", text, re.M)


def list_flags(program, command):
    """Each flag in a command's help, with the choices and the default that it names."""
    text = execute(program, {"words": [command, "--help"]})["output"]
    flags = {}
    for flag, words in re.findall(r"^  (--\S+)(.*(?:\n   .*)*)", text, re.M):
        words = " ".join(words.split())
        choices = re.search(r"One of: (.*?)\.( |$)", words)
        default = re.search(r"Default: (.*?)\.( |$)", words)
        flags[flag] = {"choices": choices[1].split(", ") if choices else [],
                       "default": default[1] if default else None}
    return flags
