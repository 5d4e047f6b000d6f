"""The package, the installed files and the library, used from outside the checkout."""
import gzip
import json
import math
import os
import pathlib
import shutil
import subprocess

import pytest

from tests.http.support.daemons import PROGRAM, ROOT, run, serving, solves_istanbul

BUILD = PROGRAM.parent
CONSUMER = ROOT / "tests/package/consumer"
ANSWER = "scale 2.000000000, x 10.000000000\n"


@pytest.fixture(scope="module")
def package(tmp_path_factory):
    folder = tmp_path_factory.mktemp("package")
    run("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", folder)
    return next(folder.glob("helmert_*.deb"))


@pytest.fixture(scope="module")
def prefix(package):
    run("dpkg-deb", "--extract", package, package.parent / "root")
    return package.parent / "root/usr"


def build_consumer(folder, *flags, **variables):
    environment = {**os.environ, **variables}
    shutil.copytree(CONSUMER, folder / "source")
    run("cmake", "-S", "source", "-B", "build", "-G", "Ninja", *flags, cwd=folder, env=environment)
    run("cmake", "--build", "build", cwd=folder, env=environment)
    return folder / "build/consumer"


def test_the_packaged_daemon_solves_the_example_that_it_suggests(prefix, tmp_path):
    with serving(program=prefix / "bin/helmert", cwd=tmp_path) as daemon:
        assert str(prefix) in daemon.hint
        assert solves_istanbul(run("sh", "-c", daemon.hint, cwd=tmp_path))


def test_the_packaged_program_analyses_series(prefix, tmp_path):
    files = sorted((prefix / "share/helmert/examples/series").iterdir())
    table = run(prefix / "bin/helmert", "series", *files, "--format=csv", cwd=tmp_path)
    assert "\nDAM2,alarm," in table


def test_the_packaged_program_looks_up_an_epsg_code(prefix, tmp_path):
    # Zone 31's central meridian, 3 degrees east, meets the equator at a (cos 3, sin 3, 0).
    reply = json.loads(run(prefix / "bin/helmert", "apply", "--transform={}", "--json",
                           "--points=[[500000,0,0]]", "--points-crs=EPSG:32631", cwd=tmp_path))
    expected = [6378137 * math.cos(math.radians(3)), 6378137 * math.sin(math.radians(3)), 0]
    assert reply["points"][0]["position"] == pytest.approx(expected, abs=1e-6)


def test_the_package_depends_only_on_libraries_and_the_database_of_proj(package):
    names = [item.split()[0] for item in run("dpkg-deb", "--field", package, "Depends").split(",")]
    # Debian 13 adds t64 to the names of some libraries.
    plain = {name.removesuffix("t64") for name in names}
    assert {"libmicrohttpd12", "libjansson4", "libopenblas0-pthread", "proj-data"} <= plain
    assert [name for name in names if name.startswith("libproj")]
    assert [name for name in names if "lib" not in name or name.endswith("-dev")] == ["proj-data"]


def test_the_library_needs_none_of_the_programs_libraries(prefix):
    needed = run("readelf", "--dynamic", next(prefix.rglob("libhelmert.so")))
    assert "NEEDED" in needed
    assert not [name for name in ["proj", "archive", "expat", "jansson"] if f"[lib{name}" in needed]


def test_the_manual_has_every_command_and_formats_cleanly(prefix):
    source = gzip.decompress((prefix / "share/man/man1/helmert.1.gz").read_bytes()).decode()
    page = subprocess.run(["groff", "-man", "-Tascii", "-ww"], input=source, text=True,
                          capture_output=True, check=True)
    assert page.stderr == ""
    for part in ["helmert serve", "--drain-delay", "helmert estimate", "--max-iterations"]:
        assert part in page.stdout


def test_systemd_accepts_the_unit(prefix, tmp_path):
    unit = (prefix / "lib/systemd/system/helmert.service").read_text()
    copy = tmp_path / "helmert.service"
    copy.write_text(unit.replace("ExecStart=", f"ExecStart={prefix}/bin/"))
    verdict = subprocess.run(["systemd-analyze", "verify", "--man=no", copy], text=True,
                             capture_output=True)
    assert (verdict.returncode, "helmert" in verdict.stderr) == (0, False), verdict.stderr


def test_the_library_exports_only_its_interface(prefix):
    symbols = run("nm", "-D", "--defined-only", "-j", next(prefix.rglob("libhelmert.so"))).split()
    header = (prefix / "include/helmert.h").read_text()
    assert "helmert_estimate" in symbols
    assert [name for name in symbols if f"{name}(" not in header] == []


def test_pkg_config_finds_the_packaged_library(prefix, tmp_path):
    folder = next(prefix.rglob("helmert.pc")).parent
    flags = run("pkg-config", "--cflags", "--libs", "helmert",
                env={**os.environ, "PKG_CONFIG_PATH": folder}).split()
    run("cc", CONSUMER / "main.c", *flags, "-o", tmp_path / "consumer")
    assert run(tmp_path / "consumer", env={"LD_LIBRARY_PATH": folder.parent}) == ANSWER


def test_cmake_finds_the_installed_library(tmp_path):
    run("cmake", "--install", BUILD, "--prefix", tmp_path / "prefix")
    assert run(build_consumer(tmp_path, f"-DCMAKE_PREFIX_PATH={tmp_path}/prefix")) == ANSWER


def make_repository(folder):
    shutil.copytree(ROOT, folder, ignore=shutil.ignore_patterns(".*", "build", "build-*"))
    git = ["git", "-C", folder, "-c", "user.name=test", "-c", "user.email=test@localhost"]
    run(*git, "init", "--initial-branch=main")
    run(*git, "add", ".")
    run(*git, "commit", "--no-gpg-sign", "--no-verify", "--message=Copy")
    return folder.as_uri()


def only_linear_algebra(folder):
    """A pkg-config folder that knows none of the server's dependencies."""
    folder.mkdir()
    for name in ["openblas", "lapacke", "lapack", "blas"]:
        shutil.copy(pathlib.Path(run("pkg-config", "--path", name).strip()), folder)
    return folder


def test_fetch_content_needs_none_of_the_servers_dependencies(tmp_path):
    absent = [f"-DCMAKE_DISABLE_FIND_PACKAGE_{name}=ON" for name in ["ZLIB", "FastFloat"]]
    consumer = build_consumer(tmp_path, f"-DHELMERT_URL={make_repository(tmp_path / 'helmert')}",
                              *absent, PKG_CONFIG_LIBDIR=only_linear_algebra(tmp_path / "pc"),
                              CXX="/bin/false")
    assert run(consumer) == ANSWER
    libraries = run("ldd", consumer)
    assert not [name for name in ["microhttpd", "jansson", "libproj"] if name in libraries]
