"""Prints a saved request and its reply.

Usage: python3 -m tests.release.show VERSION NUMBER
"""
import json
import lzma
import sys
from pathlib import Path

if __name__ == "__main__":
    path = Path(__file__).with_name(f"{sys.argv[1]}.json.xz")
    daemons = json.loads(lzma.decompress(path.read_bytes()))["daemons"]
    saved = [one for daemon in daemons for one in daemon["exchanges"]][int(sys.argv[2])]
    request, reply = saved["request"], saved["reply"]
    print(request["method"], request["path"], request.get("headers", ""))
    print(request.get("body", ""), reply["status"], reply["body"], sep="\n")
