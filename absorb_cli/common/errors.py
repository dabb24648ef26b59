"""What can go wrong, and what is worth a warning."""

from dataclasses import dataclass

EXIT_FAILED = 1
EXIT_BAD_INPUT = 2
EXIT_NOT_CONVERGED = 3
EXIT_INTERRUPTED = 130
_NOTES = frozenset(
    {
        "outcomes_chosen",
        "studies_added",
        "studies_left_out",
        "arms_compared",
        "arms_merged",
        "rows_turned",
        "rows_filtered",
        "rows_unused",
        "matrix_of_counts",
        "repeats_averaged",
        "tables_matched",
        "baseline_columns",
        "own_result",
    }
)


class AbsorbError(Exception):
    """A failure whose message is written for the user."""

    exit_code = EXIT_FAILED

    @property
    def message(self) -> str:
        """Unlike `str(error)`, this keeps its references to options."""
        return self.args[0] if self.args and isinstance(self.args[0], str) else str(self)


class InputError(AbsorbError):
    """The data or the settings cannot be used; the message names the place and the fix."""

    exit_code = EXIT_BAD_INPUT


class EngineError(AbsorbError):
    """JAGS, or the process that ran it, failed."""


@dataclass(frozen=True)
class Notice:
    """A warning: `code` is stable for programs, `message` is for people."""

    code: str
    message: str

    @property
    def is_note(self) -> bool:
        """Whether it reports a choice rather than a doubt."""
        return self.code in _NOTES

    def about(self, subject: str) -> "Notice":
        """For one of several outcomes or analyses."""
        return Notice(self.code, f"{subject}: " + self.message)

    @property
    def line(self) -> str:
        return ("Note: " if self.is_note else "Warning: ") + self.message
