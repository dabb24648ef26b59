"""Messages as the page says them: they name its controls, and never a flag."""

from absorb_cli.common.errors import AbsorbError
from absorb_cli.common.messages import as_keyword, spoken


def on_page(message: str | Exception) -> str:
    text = message.message if isinstance(message, AbsorbError) else message
    return spoken(text if isinstance(text, str) else str(text), as_keyword)
