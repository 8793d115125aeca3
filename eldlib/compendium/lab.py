"""`make lab` has JupyterLab call this before it saves a file."""

import json
from pathlib import Path
from typing import Any


def keep_python_version(model: dict[str, Any], path: str, contents_manager: Any, **_: Any) -> None:
    """Leave the version of Python that is recorded in one of the project's notebooks as it is.

    JupyterLab writes its own version into every notebook that it opens, and then saves it by itself. Git would show
    that as a change, though nothing was run.
    """
    file = Path(contents_manager.root_dir, path)
    if model["type"] != "notebook" or not path.startswith("notebooks/"):
        return
    try:
        stored = json.loads(file.read_text("utf-8"))["metadata"]["language_info"]
    except (OSError, ValueError, KeyError):
        return  # a new notebook, or a damaged one; neither may stop the save
    metadata = model["content"]["metadata"]
    if metadata.get("language_info", {}).get("name") == stored.get("name"):
        metadata["language_info"] = stored
