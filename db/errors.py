"""What can go wrong with the record."""

from procedures.errors import WorkError


class RecordUnavailableError(WorkError):
    """The database is locked, its disk is full or its server is away. A later call may succeed."""


class RecordDamagedError(WorkError):
    """The record holds something that this program did not write."""

    def __init__(self, what: str) -> None:
        super().__init__(f"The record is damaged: {what}.\nRun `triplepoint verify`, and restore a backup.")
        self.what = what


class SessionBusyError(WorkError):
    """Another process is recording the session."""


class LeaseLostError(WorkError):
    """Another process has taken the session over. Nothing more is written by this one."""


class RefusedError(WorkError):
    """A rule of review or issue forbids the act."""


class PassphraseError(RefusedError):
    """The passphrase does not open the supervisor's key."""
