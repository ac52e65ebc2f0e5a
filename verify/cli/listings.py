"""`cases` and `data`."""

import json
from pathlib import Path

from propagators.data.catalog import Catalog
from propagators.data.inventory import inventory
from verify.case.shipped import copy_case, summaries


def show_cases(name: str | None, folder: Path, as_json: bool) -> None:
    if name is not None:
        copies = [str(path) for path in copy_case(name, folder)]
        print(json.dumps(copies) if as_json else "\n".join(f"Wrote {path}" for path in copies))
    elif as_json:
        print(json.dumps(summaries(), indent=2))
    else:
        cases = summaries()
        width = max(len(case["name"]) for case in cases)
        for case in cases:
            print(f"{case['name']:{width}}  expect {case['expect']}  {case['description']}")
        print("\nRun one with `orbit-verify run NAME`, or copy it with `orbit-verify cases NAME`.")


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
    print("\nFor newer Earth orientation and leap seconds: pip install --upgrade astropy-iers-data")
    print("For newer space weather: give a current Orekit data folder with --data or ORBIT_VERIFY_DATA")
