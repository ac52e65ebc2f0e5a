"""Finished tasks are kept on disk, so that a campaign goes on where it was killed."""

import json
import os
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from propagators import InputError
from verify.jobs.campaign.tasks import Task

BATCH_FORMAT = 1

_OURS = re.compile(r"([0-9a-f]{32})-[\w.-]+-\d+\.(json|\d+\.part)")


class Store:
    """A store has a file for each task, named by a checksum of all its inputs. Without a folder it keeps none."""

    def __init__(self, folder: Path | None) -> None:
        self._folder, self._used = folder, set[str]()

    def load(self, task: Task) -> list[Any] | None:
        """Return the saved records, or None if the task has to be flown, which a damaged file also means."""
        if self._folder is None:
            return None
        self._used.add(task.spec.key)
        path = self._folder / f"{task.key}.json"
        try:
            saved = json.loads(path.read_bytes())
            newer = saved["schema_version"] > BATCH_FORMAT
            whole = newer or (saved["task"] == task.key and len(saved["records"]) == len(task.members))
        except (OSError, ValueError, KeyError, TypeError):
            return None
        if newer:
            raise InputError(f"{path} is from a newer release. Upgrade orbit-verify, or use another --out.")
        # A recheck that could not be flown may have been the machine's fault.
        return saved["records"] if whole and not any("error" in record for record in saved["records"]) else None

    def save(self, task: Task, records: str) -> None:
        """Write a task's records, given as JSON, so that the file is either whole or absent."""
        if self._folder is None:
            return
        partial = self._folder / f"{task.key}.{os.getpid()}.part"
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            text = f'{{"schema_version":{BATCH_FORMAT},"task":"{task.key}","records":{records}}}'
            partial.write_text(text, encoding="utf-8")
            partial.replace(self._folder / f"{task.key}.json")
        except OSError as error:
            raise InputError(f"cannot write to {self._folder} ({error.strerror}). Make room, and run again.") from None

    def drop_unused(self) -> None:
        """Delete the batches that can no longer serve, once a campaign's result replaces an earlier one."""
        with suppress(OSError):
            for path in self._folder.iterdir() if self._folder else ():
                if (name := _OURS.fullmatch(path.name)) and (name[1] not in self._used or name[2] != "json"):
                    path.unlink()
