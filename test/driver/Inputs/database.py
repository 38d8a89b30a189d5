"""Writes FOLDER/compile_commands.json. Each further argument is `FILE: COMMAND`, run in FOLDER."""

import json
import sys
from pathlib import Path

folder = Path(sys.argv[1])
folder.mkdir(parents=True, exist_ok=True)
entries = [
    {"directory": str(folder.absolute()), "file": file, "command": command}
    for file, command in (argument.split(": ", 1) for argument in sys.argv[2:])
]
(folder / "compile_commands.json").write_text(json.dumps(entries))
