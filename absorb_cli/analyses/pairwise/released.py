"""Prove a fit's files unedited where they have no receipts, by writing them again."""

from contextlib import suppress
from pathlib import Path

from absorb_cli.analyses.pairwise.folder import DRAWS_FILE, POSTERIOR_FILE, TABLES, load_result
from absorb_cli.analyses.pairwise.tables import draws_csv
from absorb_cli.common.errors import InputError
from absorb_cli.storage.disk import as_bytes
from absorb_cli.storage.netcdf import netcdf_bytes


def follows_from_fit(path: Path, content: bytes) -> bool:
    """Whether the fit beside `path` gives exactly this content."""
    with suppress(InputError):
        result = load_result(path.parent)
        if path.name in TABLES:
            return content == as_bytes(TABLES[path.name](result) or "")
        if path.name == POSTERIOR_FILE:
            return content == netcdf_bytes(result.draws, result.settings.model)
        return any(
            path.name == DRAWS_FILE.format(model) and content == as_bytes(draws_csv(draws))
            for model, draws in result.draws.items()
        )
    return False
