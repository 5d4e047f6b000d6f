"""Today's build keeps the promises of every saved release.

`xzless tests/release/0.1.0.json.xz` shows one. A failure names a request by its number there, and
`python3 -m tests.release.show 0.1.0 NUMBER` prints that request with its saved reply.
"""
import json
import lzma
import re
from pathlib import Path

import pytest

from tests.http.support.daemons import PROGRAM, serving
from tests.release import exchange, library, meaning
from tests.release.corrections import CORRECTIONS

LIBRARY = PROGRAM.parent / "solver"
SAVED = sorted(Path(__file__).parent.glob("*.json.xz"))


@pytest.fixture(scope="module", params=SAVED, ids=lambda path: path.name.removesuffix(".json.xz"))
def release(request):
    return {"version": request.param.name.removesuffix(".json.xz"),
            **json.loads(lzma.decompress(request.param.read_bytes()))}


def require_none(release, broken):
    corrected = [pattern for version, pattern, _ in CORRECTIONS if version == release["version"]]
    broken = [line for line in broken if not any(re.fullmatch(p, line) for p in corrected)]
    if broken:
        pytest.fail("\n".join([f"{len(broken)} changes:", *broken[:40]]), pytrace=False)


def body_changes(saved, now, form):
    return [f"/{'/'.join(map(str, path))} {change}" for path, change
            in meaning.changes(meaning.content(saved, form), meaning.content(now, form))]


def reply_changes(saved, now, form):
    if saved["status"] != now["status"]:
        return [f"status was {saved['status']}, is {now['status']}: {now['body']:.300}"]
    broken = [f"header {name} is gone" for name in saved["headers"] if name not in now["headers"]]
    if saved["headers"].get("Content-Type") != now["headers"].get("Content-Type"):
        broken.append("the Content-Type has changed")
    return broken + body_changes(saved["body"], now["body"],
                                 form if saved["status"] == 200 else "json")


def test_saved_requests_get_replies_with_the_same_meaning(release):
    broken, number = [], 0
    for saved_daemon in release["daemons"]:
        with serving(env=exchange.environment(saved_daemon["variables"])) as daemon:
            for saved in saved_daemon["exchanges"]:
                request = saved["request"]
                now = exchange.send(daemon, request)
                broken += [f"{number} {request['path']}: {change}"
                           for change in reply_changes(saved["reply"], now, request["form"])]
                number += 1
    require_none(release, broken)


def test_saved_command_lines_keep_their_output_and_exit_status(release):
    broken = []
    for saved in release["commands"]:
        command, result = saved["command"], saved["result"]
        now = exchange.execute(PROGRAM, command)
        if now["status"] != result["status"]:
            found = [f"exit status was {result['status']}, is {now['status']}: {now['errors']}"]
        elif result["errors"] and not now["errors"]:
            found = ["standard error is empty"]
        else:
            found = body_changes(result["output"], now["output"], command["form"])
        line = " ".join([*command.get("variables", {}), "helmert", *command["words"]])
        broken += [f"{line}: {change}" for change in found]
    require_none(release, broken)


def test_flags_keep_their_names_choices_and_defaults(release):
    broken = []
    for command, flags in release["flags"].items():
        today = exchange.list_flags(PROGRAM, command)
        for flag, saved in flags.items():
            now = today.get(flag)
            if (now is None or not set(saved["choices"]) <= set(now["choices"])
                    or saved["default"] not in (None, now["default"])):
                broken.append(f"{command} {flag}: was {saved}, is {now}")
    require_none(release, broken)


def test_the_library_keeps_its_name_and_functions(release):
    assert set(release["exports"]) <= set(library.exports(LIBRARY / "libhelmert.so"))


def test_the_header_keeps_its_layout_and_a_program_built_with_the_old_one_runs(release, tmp_path):
    (tmp_path / "helmert.h").write_text(release["header"])
    source = library.probe(release["header"])
    old, new = (library.run_probe(source, include, LIBRARY, tmp_path / "probe")
                for include in (tmp_path, LIBRARY / "include"))
    assert len(old) > 100 and old == new


def test_there_is_a_release_to_hold():
    assert SAVED


@pytest.mark.parametrize("saved, now", [
    ({"rms": 1}, {}),
    ({"rms": 1}, {"rms": None}),
    ({"rms": 1}, {"rms": float("nan")}),
    ({"outlier": True}, {"outlier": 1}),
    ({"id": "1"}, {"id": 1}),
    ({"points": [1, 2]}, {"points": [1]}),
    ({"position": [4e6]}, {"position": [4e6 + 1e-5]}),
    ({"rotation": {"matrix": [[1e-6]]}}, {"rotation": {"matrix": [[-1e-6]]}}),
    ({"rx_arcsec": 1e-4, "sigma_rx_arcsec": 1e-3}, {"rx_arcsec": 2e-4, "sigma_rx_arcsec": 1e-3}),
    ({"covariance": [[1e-12]]}, {"covariance": [[1.01e-12]]}),
    ({"p_value": 1e-20}, {"p_value": 1e-21}),
    ({"proj": "+proj=helmert +exact +x=1"}, {"proj": "+proj=helmert +x=1"}),
    ({"proj": "+proj=helmert +x=1000"}, {"proj": "+proj=helmert +x=1000.001"}),
    ({"warnings": [{"code": "poor_fit"}]}, {"warnings": [{"code": "mirrored"}]}),
])
def test_a_change_of_meaning_is_noticed(saved, now):
    assert list(meaning.changes(saved, now))


def test_additions_and_new_wording_are_allowed():
    saved = {"detail": "a", "warnings": [{"code": "poor_fit", "message": "a"}]}
    now = {"detail": "b", "inputs": [], "warnings": [{"code": "mirrored"}, {"code": "poor_fit"}]}
    assert not list(meaning.changes(saved, now))
