"""Opening a record."""

from typing import Self

from db.certificates import Certificates
from db.database import Database, not_a_record
from db.equipment import Equipment
from db.laboratory import LaboratoryRegister
from db.location import parse_location
from db.migrations import bring_up_to_date, no_record
from db.reviews import Reviews
from db.sessions import Sessions
from procedures.errors import InputError, WorkError


class Record:
    """All that a laboratory keeps. Any thread may use it."""

    def __init__(self, database: Database) -> None:
        self.database = database
        self.name = database.location.name  # the path, or the URL without its password
        self.sessions = Sessions(database)
        self.equipment = Equipment(database)
        self.laboratory = LaboratoryRegister(database)
        self.reviews = Reviews(database)
        self.certificates = Certificates(database)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.database.close()


def open_record(location: str, *, create: bool = True) -> Record:
    """Open the record at a path or PostgreSQL URL. It is made on first use, and an older format is migrated."""
    place = parse_location(str(location))
    if place.path is not None:
        if place.path.exists() and not place.path.is_file():
            raise InputError(f"{place.name} is not a file. Give --db a file's name, such as lab.sqlite3.")
        # SQLite takes a file of one byte for an empty database, and writes over it.
        if place.path.exists() and place.path.stat().st_size == 1:
            raise not_a_record(place)
        if not create and not place.path.exists():
            raise no_record(place)
        try:
            place.path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise WorkError(
                f"The record's folder {place.path.parent} cannot be made: {error.strerror}. Choose another with --db."
            ) from error
    database = Database(place)
    try:
        bring_up_to_date(database, create)
    except BaseException:
        database.close()
        raise
    return Record(database)
