import pytest

from absorb_cli.document.figures import style


@pytest.fixture(scope="module", autouse=True)
def _coarse_pictures():
    """No test reads pixels, and a journal's resolution is slow to draw."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(style, "DOTS_PER_INCH", 40)
        yield
