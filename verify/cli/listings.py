"""What the verbs `cases` and `data` print."""

import json
import sys
from pathlib import Path
from typing import Any

from propagators.data.catalog import Catalog, manifest
from propagators.data.inventory import inventory
from propagators.data.update import update
from verify.case.shipped_cases import summaries


def show_cases(as_json: bool) -> None:
    cases = summaries()
    if as_json:
        print(json.dumps(cases, indent=2))
        return
    width = max(len(case["name"]) for case in cases)
    for case in cases:
        print(f"{case['name']:{width}}  expect {case['expect']}  {case['description']}")
    print("\nRun one with `orbit-verify run NAME`, or start from it with `orbit-verify cases copy NAME`.")


def whole_schema() -> dict[str, Any]:
    """That of a case, with the keys of the built-in strategies. The plain listings do not wait for their import."""
    from verify.case.json_schema import case_schema
    from verify.strategies.registry import BUILT_IN, built_in_class

    return case_schema({kind: built_in_class(kind) for kind in BUILT_IN})


def show_copy(name: str, folder: Path, as_json: bool) -> None:
    from verify.case.shipped_copy import copy_case

    copies = [str(path) for path in copy_case(name, folder, whole_schema())]
    print(json.dumps(copies) if as_json else "\n".join(f"Wrote {path}" for path in copies))


def show_keys() -> None:
    from verify.case.keys_page import keys_page

    # The page is UTF-8 whatever the terminal's encoding, since it is mostly sent to a file.
    sys.stdout.buffer.write(keys_page(whole_schema()).encode())


def show_schema() -> None:
    print(json.dumps(whole_schema(), indent=2))


def show_data(folder: Path | None, as_json: bool) -> None:
    rows = inventory(Catalog.open(folder))
    if as_json:
        print(json.dumps(rows, indent=2))
        return
    for row in rows:
        print(f"{row['title']}: {row['file'] or 'missing'}")
        spans = {key: " to ".join(row[key]) for key in ("observed", "predicted") if row[key]}
        if spans and row["set"] in ("ephemeris", "leap_seconds"):
            spans = {"covers": spans["observed"]}
        for key, value in ({"source": row["source"], "sha256": row["sha256"]} | spans).items():
            if value:
                print(f"  {key:10} {value}")
    print("\nFor current Earth orientation, leap seconds and space weather: orbit-verify data update")


def show_update(folder: Path | None, mirror: str | None, timeout: float, as_json: bool) -> None:
    files = update(folder, mirror, timeout)
    if as_json:
        print(json.dumps([file.describe() for file in files], indent=2))
        return
    for file in files:
        state = "copied" if not file.known_until else "updated" if file.changed else "unchanged"
        known = f", known up to {file.known_until}" if file.known_until else ""
        print(f"{manifest()[file.kind]['title']}: {state}{known}")
        print(f"  from {file.origin}\n  to   {file.path}")
    print(f"\nRuns with --data {folder} use these files." if folder else "\nLater runs use these files.")
