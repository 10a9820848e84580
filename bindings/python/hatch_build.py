"""Builds libgfql.so from the checkout around this folder, and puts it in the wheel."""

import platform
import re
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


def platform_tag(library: Path) -> str:
    """Names the oldest glibc that has every symbol version the library asks for. It links nothing else."""
    minors = [int(minor) for minor in re.findall(rb"\0GLIBC_2\.(\d+)", library.read_bytes())]
    system = f"manylinux_2_{max(17, *minors)}" if minors else "linux"
    return f"{system}_{platform.machine()}"


class LibraryHook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        checkout = Path(self.root).resolve().parent.parent
        script = checkout / "capi" / "build.sh"
        if platform.system() != "Linux":
            raise SystemExit(f"gfql builds on Linux only, and this is {platform.system()}")
        if not script.exists():
            raise SystemExit(f"gfql builds from a whole checkout of libgfql, and {script} is missing")
        self.scratch = tempfile.TemporaryDirectory()
        # An editable install finds the library where `make build` puts it.
        library = (checkout / "build" if version == "editable" else Path(self.scratch.name)) / "libgfql.so"
        if subprocess.run(["sh", str(script), str(library)], check=False).returncode:
            raise SystemExit("libgfql.so could not be built: see above")
        if version != "editable":
            build_data["force_include"][str(library)] = "gfql/libgfql.so"
            build_data["force_include"][str(checkout / "packaging" / "NOTICE")] = "gfql/NOTICE"
        build_data.update(pure_python=False, tag=f"py3-none-{platform_tag(library)}")

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self.scratch.cleanup()
