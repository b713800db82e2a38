"""Computes the digests in problems/data/published.csv from the benchmark files themselves.

    python benchmarks/make_published.py FOLDER

To add a value, add its row with an empty digest and run this. FOLDER holds the files at the
paths that the table gives. Write a value without zeros that only pad it: its last digit sets the
slack that a solution is allowed before it is said to beat it. Fill the column `slack` only where a
source's totals are further than that from an exact costing of its solutions. The column
`settings` gives what the file lacks, as in `capacity=8000` or `p=50 rounding=none`.
"""

import csv
import io
import sys
from pathlib import Path

from harness.commands.options import parse_settings
from problems import read_instance
from problems.references import TABLE
from problems.text import read_text, write_text

# An unlisted file of these sets cannot be recognised by its digest yet.
FOLDER_FORMATS = {
    "holmberg": "holmberg",
    "yang": "holmberg",
    "delmaire": "delmaire",
    "tbed": "tbed",
}


def main(folder: Path) -> None:
    rows = list(csv.DictReader(read_text(TABLE).splitlines()))
    for row in rows:
        format = FOLDER_FORMATS.get(row["file"].partition("/")[0])
        instance = read_instance(
            folder / row["file"],
            problem=row["problem"],
            format=format,
            settings=parse_settings(row["settings"].split()),
        )
        row["digest"] = instance.digest()
    text = io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    write_text(TABLE, text.getvalue())


if __name__ == "__main__":
    main(Path(sys.argv[1]))
