"""Builds the package's C library with the project's own CMake files, two folders up.

$TICKVOL_PYTHON_LIBRARY names a library that is built already, which is then packaged as it is.
"""
from __future__ import annotations

import os
import re
import shutil
import subprocess
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

try:
    from setuptools.command.bdist_wheel import bdist_wheel
except ImportError:  # before setuptools 70.1
    from wheel.bdist_wheel import bdist_wheel

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
LIBRARY = "libtickvol_python"

# Each program and each pkg-config module that the build needs, and its Debian package.
PROGRAMS = {"cc": "gcc libc6-dev", "cmake": "cmake", "make": "make", "pkg-config": "pkgconf"}
MODULES = {
    "expat": "libexpat1-dev", "glib-2.0": "libglib2.0-dev", "inih": "libinih-dev",
    "jansson": "libjansson-dev", "lapacke": "liblapacke-dev", "libarchive": "libarchive-dev",
    "libcrypto": "libssl-dev", "libwebsockets": "libwebsockets-dev", "libzmq": "libzmq3-dev",
    "libcurl": "libcurl4-openssl-dev",
    "nlopt": "libnlopt-dev", "uchardet": "libuchardet-dev", "zlib": "zlib1g-dev"}
HEADERS = {"csv.h": "libcsv-dev"}  # of libraries that pkg-config does not know


def read_version() -> str:
    lists = ROOT / "CMakeLists.txt"
    found = lists.exists() and re.search(r"project\(tickvol VERSION (\S+)", lists.read_text())
    if not found:
        raise SystemExit("error: the package is built from the whole of tickvol's repository: give "
                         'pip a checkout\'s client/python, or "git+URL#subdirectory=client/python"')
    return found[1]


def has_header(name: str) -> bool:
    command = f"${{CC:-cc}} $CFLAGS -E -include {name} -x c /dev/null"
    return not subprocess.run(command, shell=True, capture_output=True).returncode


def check_system() -> None:
    chosen = {"cc": "CC", "make": "CMAKE_GENERATOR"}  # variables that name another program
    missing = {name: package for name, package in PROGRAMS.items()
               if not shutil.which(name) and chosen.get(name, "") not in os.environ}
    missing |= {name: package for name, package in MODULES.items() if "pkg-config" in missing
                or subprocess.run(["pkg-config", "--exists", name]).returncode}
    missing |= {name: package for name, package in HEADERS.items() if not has_header(name)}
    if missing:
        raise SystemExit(f"error: building tickvol needs {', '.join(missing)}. On Debian or "
                         f"Ubuntu: sudo apt install {' '.join(missing.values())}")


def compile_library(folder: Path) -> Path:
    check_system()
    subprocess.run(["cmake", "-S", ROOT, "-B", folder, "-DTICKVOL_PYTHON_ONLY=ON"], check=True)
    jobs = os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL") or str(len(os.sched_getaffinity(0)))
    subprocess.run(["cmake", "--build", folder, "--target", "tickvol_python", "--parallel", jobs],
                   check=True)
    return folder / "python" / "tickvol" / f"{LIBRARY}.so"


class BuildLibrary(build_ext):  # type: ignore[misc]
    def get_ext_filename(self, name: str) -> str:
        return name.replace(".", "/") + ".so"

    def run(self) -> None:
        built = os.environ.get("TICKVOL_PYTHON_LIBRARY") or compile_library(Path(self.build_temp))
        package = HERE / "tickvol" if self.inplace else Path(self.build_lib, "tickvol")
        package.mkdir(parents=True, exist_ok=True)
        shutil.copy(built, package / f"{LIBRARY}.so")
        shutil.copy(HERE / "native" / "binding.h", package)
        shutil.copy(ROOT / "daemon" / "estimator" / "embed" / "tickvol_estimator.h", package)


class Wheel(bdist_wheel):  # type: ignore[misc]
    def get_tag(self) -> tuple[str, str, str]:
        """The library uses nothing of Python's, so one wheel serves every version."""
        return "py3", "none", super().get_tag()[2]


setup(version=read_version(), ext_modules=[Extension(f"tickvol.{LIBRARY}", [])],
      cmdclass={"build_ext": BuildLibrary, "bdist_wheel": Wheel})
