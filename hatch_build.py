"""Compiles the Vamp bridge when a wheel is built. Without a C compiler, the wheel lacks only it."""

import os
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

SUFFIX = {"win32": ".dll", "darwin": ".dylib"}.get(sys.platform, ".so")
BRIDGE = f"chordfit/vamp/bridge{SUFFIX}"
FLAGS = ["-std=c11", "-O3", "-shared", "-fPIC", "-fvisibility=hidden"]
LIBRARIES = ["-ldl"] if sys.platform == "linux" else []


def compilers() -> list[list[str]]:
    if chosen := os.environ.get("CC"):
        return [shlex.split(chosen, posix=os.name == "posix")]
    zig = [[sys.executable, "-m", "ziglang", "cc"]] if find_spec("ziglang") else []
    return [[name] for name in ("cc", "gcc", "clang") if shutil.which(name)] + zig


class BridgeHook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self._scratch = tempfile.TemporaryDirectory()
        library = Path(self._scratch.name, Path(BRIDGE).name)
        built = any(self._compile(compiler, library) for compiler in compilers())
        if not built:
            self.app.display_warning("No working C compiler: the Vamp plugin is left out.")
        if version == "editable":
            in_tree = Path(self.root, "plugin", BRIDGE)
            in_tree.unlink(missing_ok=True)
            if built:
                shutil.copy(library, in_tree)
        elif built:
            # The library does not link to Python, so one wheel serves every version.
            platform = sysconfig.get_platform().replace("-", "_").replace(".", "_")
            build_data.update(tag=f"py3-none-{platform}", pure_python=False)
            build_data["force_include"][str(library)] = BRIDGE

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._scratch.cleanup()

    def _compile(self, compiler: list[str], library: Path) -> bool:
        sources = sorted(map(str, Path(self.root, "plugin", "bridge").glob("*.c")))
        command = [*compiler, *FLAGS, *sources, "-o", str(library), *LIBRARIES]
        try:
            return subprocess.run(command).returncode == 0 and library.is_file()
        except OSError:
            return False
