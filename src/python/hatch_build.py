"""Makes the wheel carry the tool, when scripts/distribute names one. Otherwise the wheel is plain Python."""

import os
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from hatchling.metadata.plugin.interface import MetadataHookInterface

TOOL = os.environ.get("KNOCKOFF_WHEEL_TOOL")


class CarryTool(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if TOOL:
            build_data["pure_python"] = False
            build_data["tag"] = f"py3-none-{os.environ['KNOCKOFF_WHEEL_TAG']}"
            build_data["force_include"][TOOL] = "knockoffpipeline_tool/bin"
            build_data["force_include"]["src/knockoffpipeline_tool/__init__.py"] = "knockoffpipeline_tool/__init__.py"


class AddCommand(MetadataHookInterface):
    def update(self, metadata: dict[str, Any]) -> None:
        # A wheel without the tool must not hide the knockoff that is on the PATH.
        metadata["scripts"] = {"knockoff": "knockoffpipeline_tool:main"} if TOOL else {}
