import pytest

from problems import instance_from_tables


@pytest.fixture
def said():
    """The lines of the summary of the last import."""
    return []


@pytest.fixture
def load(tmp_path, said):
    """Imports tables that are given as text or bytes. The model is p-median unless named."""

    def saved(data, name):
        if isinstance(data, list):
            return [saved(table, f"{name}{k + 1}") for k, table in enumerate(data)]
        if not isinstance(data, str | bytes):
            return data
        (tmp_path / f"{name}.csv").write_bytes(data.encode() if isinstance(data, str) else data)
        return tmp_path / f"{name}.csv"

    def load(problem="p-median", **options):
        for table in {"customers", "sites", "costs"} & options.keys():
            options[table] = saved(options[table], table)
        if problem == "p-median":
            options["settings"] = {"p": 1} | options.get("settings", {})
        said.clear()
        return instance_from_tables(problem, **{"explain": said.append} | options)

    return load
