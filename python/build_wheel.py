"""Makes the wheel: as pip's build backend (PEP 517), or as `build_wheel.py BUILD [FOLDER]` from a finished build."""
from __future__ import annotations

import base64
import hashlib
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tarfile
import tempfile
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
# Every Linux has these, and they must stay the system's own.
SYSTEM_LIBRARY = re.compile(r"(ld-linux.*|lib(c|m|dl|rt|pthread|gcc_s|stdc\+\+))\.so")


def version() -> str:
    return str(re.findall(r"project\(relc VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())[0])


def metadata() -> str:
    return f"""Metadata-Version: 2.1
Name: relc
Version: {version()}
Summary: A declarative language for reliability models
Requires-Python: >=3.9
Description-Content-Type: text/markdown

{(ROOT / "docs/python.md").read_text(encoding="utf-8")}"""


def libraries_of(binaries: list[Path]) -> dict[str, Path]:
    """Those that the binaries load, by the names under which they are looked for."""
    listing = subprocess.check_output(["ldd", *binaries], text=True)
    return {name: Path(path) for name, path in re.findall(r"(\S+) => (/.*) \(0x", listing)
            if not SYSTEM_LIBRARY.match(name)}


def licence_of(library: Path) -> Path | None:
    if not shutil.which("dpkg-query"):
        return None
    found = subprocess.run(["dpkg-query", "-S", "*/" + library.resolve().name], capture_output=True, text=True)
    return Path("/usr/share/doc", found.stdout.split(":")[0], "copyright") if found.returncode == 0 else None


def look_in(folder: str, binary: Path) -> None:
    """An RPATH, unlike a RUNPATH, comes before the user's LD_LIBRARY_PATH."""
    subprocess.run(["patchelf", "--force-rpath", "--set-rpath", folder, binary], check=True)


def stage(build: Path, folder: Path) -> None:
    """Lays out the files of the wheel."""
    contents: dict[str, list[list[str]]] = {}
    for line in (build / "wheel_contents.txt").read_text().splitlines():
        kind, *words = line.split("|")
        contents.setdefault(kind, []).append(words)
    package = shutil.copytree(ROOT / "python/relc", folder / "relc", ignore=shutil.ignore_patterns("__pycache__"))
    info = folder / f"relc-{version()}.dist-info"
    for new in package / "bin", package / "lib", info / "licenses":
        new.mkdir(parents=True)

    binaries = [(Path(contents["module"][0][0]), package / "_native.so", "$ORIGIN/lib"),
                (Path(contents["command"][0][0]), package / "bin/relc", "$ORIGIN/../lib")]
    for source, target, search_path in binaries:
        subprocess.run(["strip", "-o", target, source], check=True)
        look_in(search_path, target)
    on_demand = {name: Path(path) for name, path in contents["on_demand"]}
    libraries = libraries_of([source for source, _, _ in binaries] + list(on_demand.values())) | on_demand
    substitutes = {name: Path(path) for name, path in contents["substitute"] if libraries.pop(name, None)}
    for name, path in (libraries | substitutes).items():
        look_in("$ORIGIN", shutil.copy(path, package / "lib" / name))

    built_in = [Path("/usr/share/doc", name, "copyright") for name in contents["built_in"][0]]
    for licence in built_in + [licence_of(path) for path in libraries.values()]:
        if licence and licence.exists():
            shutil.copy(licence, info / "licenses" / licence.parent.name)
    shutil.copy(ROOT / "LICENSE", info / "licenses")
    (info / "METADATA").write_text(metadata(), encoding="utf-8")
    (info / "entry_points.txt").write_text("[console_scripts]\nrelc = relc.__main__:main\n")
    (info / "WHEEL").write_text(f"Wheel-Version: 1.0\nGenerator: relc\nRoot-Is-Purelib: false\nTag: {tag()}\n")


def tag() -> str:
    python = f"cp{sys.version_info.major}{sys.version_info.minor}"
    return f"{python}-{python}{sys.abiflags}-{re.sub('[-.]', '_', sysconfig.get_platform())}"


def pack(build: Path, destination: Path) -> Path:
    wheel = destination / f"relc-{version()}-{tag()}.whl"
    record_name = f"relc-{version()}.dist-info/RECORD"
    with tempfile.TemporaryDirectory() as work:
        stage(build, Path(work))
        record = ""
        with zipfile.ZipFile(wheel, "w", zipfile.ZIP_DEFLATED, compresslevel=3, strict_timestamps=False) as archive:
            for file in sorted(path for path in Path(work).rglob("*") if path.is_file()):
                name = file.relative_to(work).as_posix()
                digest = base64.urlsafe_b64encode(hashlib.sha256(file.read_bytes()).digest()).rstrip(b"=").decode()
                record += f"{name},sha256={digest},{file.stat().st_size}\n"
                archive.write(file, name)
            archive.writestr(record_name, f"{record}{record_name},,\n")
    return wheel


def compile_in(build: Path) -> None:
    packages = re.findall(r"^(?:build|wheel) (.*)", (ROOT / "cmake/packages.txt").read_text(), re.MULTILINE)
    configure = ["cmake", "-S", str(ROOT), "-B", str(build), "-G", "Ninja", f"-DPython3_EXECUTABLE={sys.executable}",
                 "-DRELC_NEEDS_PYTHON=ON", "-DRELC_BUILD_TESTS=OFF", "-DRELC_INSTALL=OFF",
                 "-DRELC_WARNINGS_AS_ERRORS=OFF"]
    if not all(map(shutil.which, ["cmake", "ninja", "patchelf"])) or subprocess.run(configure).returncode != 0:
        sys.exit(f"relc cannot be built here. On Debian 12, run this first:\n  sudo apt install {' '.join(packages)}")
    jobs = os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL") or str(len(os.sched_getaffinity(0)))
    subprocess.run(["cmake", "--build", build, "--parallel", jobs, "--target", "relc", "relc_python"], check=True)


def build_wheel(wheel_directory: str, config_settings: object = None, metadata_directory: object = None) -> str:
    with tempfile.TemporaryDirectory() as build:
        compile_in(Path(build))
        return pack(Path(build), Path(wheel_directory)).name


def prepare_metadata_for_build_wheel(metadata_directory: str, config_settings: object = None) -> str:
    """Spares pip a build that would only tell it the version."""
    info = Path(metadata_directory, f"relc-{version()}.dist-info")
    info.mkdir()
    (info / "METADATA").write_text(metadata(), encoding="utf-8")
    return info.name


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    name = f"relc-{version()}"
    with tempfile.TemporaryDirectory() as work, tarfile.open(Path(sdist_directory, f"{name}.tar.gz"), "w:gz") as tar:
        Path(work, "PKG-INFO").write_text(metadata(), encoding="utf-8")
        for path in [Path(work, "PKG-INFO"), *sorted(ROOT.iterdir())]:
            if not path.name.startswith((".", "build", "dist")):
                tar.add(path, f"{name}/{path.name}")
    return f"{name}.tar.gz"


if __name__ == "__main__":
    print(pack(Path(sys.argv[1]), Path(sys.argv[-1])))
