"""A result folder keeps a list of what was written to it. No other file in it is ever removed or overwritten."""

import json
import os
from collections.abc import Collection, Iterable, Sequence
from itertools import count
from pathlib import Path

from propagators import InputError
from propagators.data_files import checksum
from verify.report.staging import File, move_all, staged, unwritable, write
from verify.report.unlisted_results import files_of_unlisted_result

LIST = "orbit-verify-files.json"
LIST_FORMAT = 1


def require_folder(folder: Path, names: Sequence[str], written: Collection[str], inputs: Sequence[Path] = ()) -> None:
    """Refuse, before the work, a folder that cannot be written or where writing would destroy the user's files.

    `names` are all the files that such a result can have, and `written` those that this one may have.
    """
    try:
        existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
        if not existing.is_dir() or not os.access(existing, os.W_OK | os.X_OK):
            reason = f"{existing} is not a writable folder"
            raise InputError(f"cannot write to {folder}: {reason}. Choose another with --out.")
        earlier = _EarlierFiles(folder, names)
        for path in (folder / name for name in names if name in earlier.ours or name in written):
            if path.exists() and any(source.exists() and path.samefile(source) for source in inputs):
                loss = f"the results would replace {path}, which the case reads"
                raise InputError(f"{loss}. Choose another folder with --out.")
        earlier.require_room_for(written)
    except OSError as error:
        raise unwritable(folder, error) from None


def write_files(folder: Path, names: Sequence[str], files: Iterable[File]) -> None:
    """Write a result in place of the earlier one, all or none.

    `names` are all the files that such a result can have. The last arrives last, so it never describes files that are
    not there yet.
    """
    with staged(folder, files) as staging:
        written, earlier = [name for name in names if (staging / name).exists()], _EarlierFiles(folder, names)
        earlier.require_room_for(written)
        others = {name: digest for name, digest in earlier.listed.items() if name not in names}
        checksums = others | {name: checksum(staging / name) for name in written}
        write(staging / LIST, {"schema_version": LIST_FORMAT, "sha256": checksums})
        dropped = [*earlier.unchanged, *[LIST] * (folder / LIST).exists()]
        keep = next(path for number in count(1) if not os.path.lexists(path := folder / f"earlier-result-{number}"))
        moves = [(folder / name, keep / name) for name in earlier.unlisted]
        moves += [(folder / name, staging / "earlier" / name) for name in dropped]
        move_all(moves + [(staging / name, folder / name) for name in (LIST, *written)])


def changed_files(folder: Path) -> list[str]:
    """Name the files of a result that have been edited or removed since it was written."""
    listed = _read_list(folder / LIST)
    return [name for name in listed if not (folder / name).is_file() or checksum(folder / name) != listed[name]]


class _EarlierFiles:
    """Of the `names` in a folder, a result's are those `unchanged` since they were listed, and the `unlisted` ones.

    The latter are from a release that kept no list. Nothing tells whether they were edited, so they are moved aside.
    """

    def __init__(self, folder: Path, names: Sequence[str]) -> None:
        self._folder, self.listed = folder, _read_list(folder / LIST)
        present = [name for name in reversed(names) if (folder / name).is_file() and not (folder / name).is_symlink()]
        self.unchanged = [name for name in present if self.listed.get(name) == checksum(folder / name)]
        self.unlisted = [] if names[-1] in self.listed else files_of_unlisted_result(folder, names[-1], present)
        self.ours = {*self.unchanged, *self.unlisted}

    def require_room_for(self, written: Iterable[str]) -> None:
        for name in written:
            if name not in self.ours and os.path.lexists(self._folder / name):
                raise _not_ours(self._folder / name, edited=name in self.listed)


def _read_list(path: Path) -> dict[str, str]:
    """Return the checksum of each file that was written, by its name."""
    if not os.path.lexists(path):
        return {}
    try:
        content = json.loads(path.read_bytes())
        if content["schema_version"] <= LIST_FORMAT:
            return dict(content["sha256"])
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(f"{path} is not a list of result files. Move it, or use another --out.") from None
    raise InputError(f"{path} is from a newer release. Upgrade orbit-verify, or use another --out.")


def _not_ours(path: Path, edited: bool) -> InputError:
    state = "has changed since it was written" if edited else "is not from an earlier result"
    return InputError(f"{path} {state}, and would be lost. Move it, or use another --out.")
