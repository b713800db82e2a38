import pytest

from problems import instance_from_tables


@pytest.fixture
def load(tmp_path):
    """Imports tables that are given as text or bytes. The model is p-median unless named."""

    def load(problem="p-median", **options):
        for table in {"customers", "sites", "costs"} & options.keys():
            if isinstance(data := options[table], str | bytes):
                options[table] = tmp_path / f"{table}.csv"
                options[table].write_bytes(data.encode() if isinstance(data, str) else data)
        if problem == "p-median":
            options["settings"] = {"p": 1} | options.get("settings", {})
        return instance_from_tables(problem, **options)

    return load
