"""What ./run asks of the machine, with stand-ins for the tools that would change it."""
import os
import shutil
import subprocess

from tests.http.support.daemons import ROOT

STAND_INS = """
as_root() { echo "root: $*" >&2; }
is_installed() { [[ " $LACKING " != *" $1 "* ]]; }
libraries_of() { echo "lib-of-$1"; }
unpack_servers() { echo "unpack: $*" >&2; }
"""


def install_packages(folder, jobs, stand_ins="", **variables):
    """The lines that it prints."""
    for name in ["scripts", "solver", "records", "api", "server"]:
        (folder / name).symlink_to(ROOT / name)
    script = f"source scripts/common.sh; {stand_ins}\ninstall_packages {jobs}"
    done = subprocess.run([shutil.which("bash"), "-euc", script], cwd=folder, text=True, check=True,
                          env={**os.environ, **variables}, capture_output=True)
    return done.stderr.splitlines()


def test_servers_are_unpacked_and_all_is_announced_before_root_is_used(tmp_path):
    lines = install_packages(tmp_path, "test", STAND_INS,
                             LACKING="git haproxy prometheus lib-of-haproxy")
    assert lines[0].endswith(": git") and lines[1].endswith(": haproxy prometheus")
    assert lines[3].endswith("--no-install-recommends git lib-of-haproxy")
    assert lines[4:] == ["unpack: haproxy prometheus"]


def test_a_machine_that_has_everything_is_left_alone(tmp_path):
    assert install_packages(tmp_path, "build test", STAND_INS, LACKING="") == []


def test_another_system_is_told_which_libraries_it_lacks(tmp_path):
    (tmp_path / "bin").mkdir()
    for name in ["sed", "pkg-config"]:
        (tmp_path / "bin" / name).symlink_to(shutil.which(name))
    (tmp_path / "jansson.pc").write_text("Name: jansson\nDescription: x\nVersion: 2\n")
    lines = install_packages(tmp_path, "build", PATH=f"{tmp_path}/bin",
                             PKG_CONFIG_LIBDIR=str(tmp_path))
    missing = set(lines[1].split(": ")[1].split())
    assert {"cmake", "libmicrohttpd", "proj", "openblas"} <= missing and "jansson" not in missing
