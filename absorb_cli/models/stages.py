"""A table's cells in the order that the fast models take them.

A study's density is a product over its cells, each given those before it. A stage holds the cells
of one outcome, so that JAGS can work on them as one vector; only the links between stages that
some study has are written out.
"""

from dataclasses import dataclass

import numpy as np

from absorb_cli.common.arrays import Flags, Floats, Places

# Vector nodes keep a large model in the CPU's cache, but one latent's update redoes its block.
LATENT_BLOCK = 8


@dataclass(frozen=True)
class Link:
    """An earlier stage that shares studies with this one, and those that precede both there."""

    stage: int
    outcome: int
    latent: bool
    through: tuple[int, ...]


@dataclass(frozen=True)
class Stage:
    """Numbers count from 1, and ranges are JAGS's; `blocks` and `latent_blocks` may be empty."""

    number: int
    outcome: int
    unseen: bool
    cells: str
    links: tuple[Link, ...]
    # Whether a later stage is linked to it.
    feeds: bool
    # The blocks of its cells, if they depend on latents; and of those that keep a latent.
    blocks: str
    latent_blocks: str


@dataclass(frozen=True)
class Arrangement:
    """Each cell's row and column in the table, and each outcome's range of estimates."""

    stages: tuple[Stage, ...]
    rows: Places
    columns: Places
    stage_of: Places
    estimates: dict[int, str]
    data: dict[str, Floats]

    def by_cell(self, table: Floats, padding: float) -> Floats:
        """A table's values in the cells' order, and one more for the cell that is absent."""
        return np.append(table[self.rows, self.columns], padding)


def arrange(
    estimated: Flags, unseen: Flags | None = None, *, latent_estimates: bool = False
) -> Arrangement:
    """A study's estimates come first, then its `unseen` values: gaps, or its estimates' own z.

    An unseen value that others follow keeps a latent; with `latent_estimates`, so does an estimate.
    """
    count = estimated.shape[1]
    sources, member = _stage_members(
        estimated, np.zeros_like(estimated) if unseen is None else unseen
    )
    is_latent = (sources >= count) | latent_estimates
    followed = member & (np.cumsum(member[:, ::-1], axis=1)[:, ::-1] > 1)
    block_of = _block_of_rows(member, (followed & is_latent).any(axis=1))

    stages: list[Stage] = []
    rows_by_stage = []
    bounds: list[tuple[int, int]] = []
    cell_of = np.full(member.shape, member.sum() + 1)
    start = 1
    for m, source in enumerate(sources):
        rows = np.flatnonzero(member[:, m])
        rows = rows[np.lexsort((~followed[rows, m], block_of[rows]))]
        cells = cell_of[rows, m] = start + np.arange(len(rows))
        earlier = member[rows, :m]
        if source >= count and estimated[rows, source % count].all():
            # An estimate's z is independent of the estimates that come before it.
            earlier &= sources[:m] >= source % count
        links = _links(earlier, sources % count, is_latent)
        blocked = np.full(len(rows), any(link.latent for link in links))
        latent = followed[rows, m] & is_latent[m]
        stages.append(
            Stage(
                number=m + 1,
                outcome=int(source % count) + 1,
                unseen=bool(source >= count),
                cells=f"{cells[0]}:{cells[-1]}",
                links=links,
                feeds=bool(followed[:, m].any()),
                blocks=_add_blocks(bounds, cells[blocked], block_of[rows][blocked]),
                latent_blocks=_add_blocks(bounds, cells[latent], block_of[rows][latent]),
            )
        )
        rows_by_stage.append(rows)
        start += len(rows)

    rows = np.concatenate(rows_by_stage)
    stage_of = np.repeat(np.arange(len(sources)), member.sum(axis=0))
    ends = np.cumsum([0, *estimated.sum(axis=0)])
    first, last = np.reshape(bounds, (-1, 2)).T.astype(float)
    return Arrangement(
        stages=tuple(stages),
        rows=rows,
        columns=(sources % count)[stage_of],
        stage_of=stage_of + 1,
        estimates={j + 1: f"{ends[j] + 1}:{ends[j + 1]}" for j in range(count)},
        data={
            "peer": cell_of[rows].astype(float),
            "first": first,
            "last": last,
            "zero_block": np.zeros(len(bounds)),
        },
    )


def _stage_members(estimated: Flags, unseen: Flags) -> tuple[Places, Flags]:
    """Each stage's column, of the two tables side by side, and the studies in it.

    Studies with a single outcome get a stage to themselves, where the rest of their column
    depends on earlier ones: they then need no work when those change.
    """
    present = np.hstack([estimated, unseen])
    alone = (estimated | unseen).sum(axis=1) == 1
    stages = []
    for source, column in enumerate(present.T):
        linked = present[column, :source].any()
        parts = [column & ~alone, column & alone] if linked else [column]
        stages += [(source, part) for part in parts if part.any()]
    return np.array([source for source, _ in stages]), np.column_stack([m for _, m in stages])


def _block_of_rows(member: Flags, has_latent: Flags) -> Places:
    """Studies of like pattern share a block; those with no latent are all in one, the last."""
    order = np.lexsort((*member.T, ~has_latent))
    place = np.argsort(order)
    return np.where(has_latent, place // LATENT_BLOCK, len(member))


def _links(earlier: Flags, columns: Places, is_latent: Flags) -> tuple[Link, ...]:
    return tuple(
        Link(
            stage=int(m) + 1,
            outcome=int(columns[m]) + 1,
            latent=bool(is_latent[m]),
            through=tuple(np.flatnonzero(earlier[earlier[:, m], :m].any(axis=0)) + 1),
        )
        for m in np.flatnonzero(earlier.any(axis=0))
    )


def _add_blocks(bounds: list[tuple[int, int]], cells: Places, blocks: Places) -> str:
    """Note the first and last cell of each block, and give the range of these notes."""
    if not len(cells):
        return ""
    before = len(bounds)
    bounds += [(run[0], run[-1]) for run in np.split(cells, np.flatnonzero(np.diff(blocks)) + 1)]
    return f"{before + 1}:{len(bounds)}"
