"""The plug-ins of a study, packed to travel to a worker."""

import pickle
import sys
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

from harness.plugins.files import PluginFile
from harness.plugins.loading import load_files, origin_of
from harness.plugins.registries import Entry, add, additions
from problems.errors import located


@dataclass(frozen=True)
class Bundle:
    """Plug-in files, pickled script code, and where the script looks for imports.

    Installed plug-ins are not in it: a worker loads its own.
    """

    files: tuple[PluginFile, ...]
    pickles: dict[Entry, bytes]
    import_path: tuple[str, ...]

    @classmethod
    def of(cls, names: Collection[str]) -> "Bundle":
        """What the models and algorithms with these names need."""
        files, pickles = {}, {}
        for entry, addition in additions().items():
            if entry[1] not in names:
                continue
            origin = origin_of(entry, addition)
            if isinstance(origin, PluginFile):
                files[origin.path] = origin
            elif origin is None:
                from harness.plugins.scripts import ScriptCode

                with located(f"{entry[0]} {entry[1]!r}"):
                    pickles[entry] = ScriptCode(addition).pickled()
        return cls(tuple(files.values()), pickles, tuple(sys.path) if pickles else ())

    def install(self, scratch: Path) -> None:
        """Register it all in this process, as it was when the study began.

        Files that are missing here, or have been edited since, are written under `scratch`.
        """
        sys.path += [folder for folder in self.import_path if folder not in sys.path]
        absent = {file.path.parent for file in self.files if not file.is_on_disk()}
        if absent:
            scratch.mkdir(mode=0o700)
        copies = {folder: scratch / str(number) for number, folder in enumerate(absent)}
        load_files(
            [
                file.copied_to(copies[file.path.parent]) if file.path.parent in copies else file
                for file in self.files
            ]
        )
        for entry, pickled in self.pickles.items():
            add(entry, pickle.loads(pickled))
