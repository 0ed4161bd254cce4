"""Chooses the files of a wheel or a source archive, by the same rule as the course's zip."""

import sys
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class OwnFiles(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version == "editable":
            return
        sys.path.insert(0, self.root)
        from orderflow_core.book._export.folder import wheel_files

        root = Path(self.root)
        for name, path in wheel_files(root / "orderflow_core", root).items():
            place = name if self.target_name == "wheel" else path.relative_to(root).as_posix()
            build_data["force_include"][str(path)] = place
