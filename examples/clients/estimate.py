#!/usr/bin/env python3
"""Usage: estimate.py URL REQUEST.json. Prints the seven parameters with their sigmas."""
import json
import os
import sys
import urllib.error
import urllib.request


def main(url: str, path: str) -> int:
    with open(path, "rb") as file:
        request = urllib.request.Request(f"{url}/v1/estimate", data=file.read())
    request.add_header("Content-Type", "application/json")
    if "HELMERT_TOKEN" in os.environ:
        request.add_header("Authorization", f"Bearer {os.environ['HELMERT_TOKEN']}")
    try:
        with urllib.request.urlopen(request, timeout=70) as response:
            reply = json.load(response)
    except urllib.error.HTTPError as error:
        is_problem = error.headers.get_content_type() == "application/problem+json"
        print(json.load(error)["detail"] if is_problem else error, file=sys.stderr)
        return 1
    except OSError as error:
        print(f"{url}: {error}", file=sys.stderr)
        return 1

    for warning in reply["warnings"]:
        print(f"warning: {warning['message']}", file=sys.stderr)
    for name, sigma in reply["helmert"]["sigma"].items():
        print(f"{name:<10} {reply['helmert'][name]:12.4f} +/- {sigma:.4f}")
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if len(sys.argv) == 3 else __doc__)
