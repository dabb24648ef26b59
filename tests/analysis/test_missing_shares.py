from absorb_cli.studies.missing import Share, missing_shares
from tests.support import make_studies

SEEN, GAP = (0.1, 0.2), (None, None)


def test_each_gap_counts_once_under_its_kind():
    rows = [(100, *SEEN), (40, *GAP), (30, *GAP), (20, *GAP), (10, *GAP)]
    marks = {"non_significant": [(2, 0)], "unrelated": [(3, 0)], "not_estimable": [(4, 0)]}
    (missing,) = missing_shares(make_studies(rows, **marks))
    assert missing.total == Share(4, 0.8, 100, 0.5, 0)
    assert missing.by_kind == {
        "unreported": Share(1, 0.2, 40, 0.2, 0),
        "non_significant": Share(1, 0.2, 30, 0.15, 0),
        "unrelated": Share(1, 0.2, 20, 0.1, 0),
        "not_estimable": Share(1, 0.2, 10, 0.05, 0),
    }


def test_unknown_sizes_never_pass_for_none_or_all_of_the_participants():
    rows = [(60, *SEEN, *SEEN, *GAP), (40, *GAP, *SEEN, *GAP), *[(None, *GAP, *GAP, *SEEN)] * 2]
    assert [missing.total for missing in missing_shares(make_studies(rows))] == [
        Share(3, 0.75, 40, 0.4, 2),
        Share(2, 0.5, None, None, 2),
        Share(2, 0.5, None, None, 0),
    ]
