"""Builds the module for pip (PEP 517).

pip would have to download setuptools or any other backend, which a cluster may not allow.
"""

import base64
import configparser
import hashlib
import io
import json
import tarfile
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
SOURCES = sorted(ROOT.glob("python/ridg/*.py"))


def _project() -> tuple[str, str]:
    """The stem of its files, and its metadata. Python 3.10 has no reader of TOML."""
    file = configparser.ConfigParser()
    file.read(ROOT / "pyproject.toml", encoding="utf-8")
    project = {key: json.loads(value) for key, value in file["project"].items()}
    lines = ["Metadata-Version: 2.2", f"Name: {project['name']}", f"Version: {project['version']}",
             f"Summary: {project['description']}", f"Requires-Python: {project['requires-python']}",
             *(f"Requires-Dist: {name}" for name in project["dependencies"])]
    for extra, names in file["project.optional-dependencies"].items():
        lines += [f"Provides-Extra: {extra}",
                  *(f"Requires-Dist: {name}; extra == '{extra}'" for name in json.loads(names))]
    return f"{project['name']}-{project['version']}", "\n".join(lines) + "\n"


def _write_wheel(directory: str, files: dict[str, bytes]) -> str:
    stem, metadata = _project()
    info = f"{stem}.dist-info"
    files = {**files, f"{info}/METADATA": metadata.encode(),
             f"{info}/LICENSE": (ROOT / "LICENSE").read_bytes(),
             f"{info}/WHEEL": b"Wheel-Version: 1.0\nGenerator: ridg\nRoot-Is-Purelib: true\n"
                              b"Tag: py3-none-any\n"}
    name, record = f"{stem}-py3-none-any.whl", ""
    with zipfile.ZipFile(Path(directory) / name, "w", zipfile.ZIP_DEFLATED) as wheel:
        for path, content in files.items():
            wheel.writestr(path, content)
            digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).decode()
            record += f"{path},sha256={digest.rstrip('=')},{len(content)}\n"
        wheel.writestr(f"{info}/RECORD", f"{record}{info}/RECORD,,\n")
    return name


def build_wheel(wheel_directory: str, config_settings: object = None,
                metadata_directory: object = None) -> str:
    return _write_wheel(wheel_directory, {f"ridg/{path.name}": path.read_bytes()
                                          for path in SOURCES})


def build_editable(wheel_directory: str, config_settings: object = None,
                   metadata_directory: object = None) -> str:
    return _write_wheel(wheel_directory, {"ridg.pth": bytes(ROOT / "python")})


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    stem, metadata = _project()
    with tarfile.open(Path(sdist_directory) / f"{stem}.tar.gz", "w:gz") as archive:
        for path in (*SOURCES, Path(__file__).resolve(), ROOT / "pyproject.toml", ROOT / "LICENSE"):
            archive.add(path, f"{stem}/{path.relative_to(ROOT)}")
        entry = tarfile.TarInfo(f"{stem}/PKG-INFO")
        entry.size = len(metadata.encode())
        archive.addfile(entry, io.BytesIO(metadata.encode()))
    return f"{stem}.tar.gz"
