"""The first format. Like every migration it spells its tables out, because `db.schema` moves on."""

import sqlalchemy as sa
from alembic import op

from db.guards import guard
from db.seals import sealed

revision = "0001"
down_revision = None

# Each column is its name, a colon and its type. A question mark allows NULL.
_TYPES = {"text": sa.Text, "int": sa.Integer, "real": sa.Double, "bytes": sa.LargeBinary}
_REGISTERS = {
    "thermometers": """
        id:int serial:text sensor:text maker:text model:text r_tpw_ohm:real? platinum_leg_w100:real?
        best_grade:int uncertainties:text recorded_at:text actor:text reason:text seal:text
    """,
    "cells": """
        id:int serial:text point:text maker:text depth_m:real? sealed_pressure_pa:real?
        deuterium_mol_per_100:real? mantle_made_at:text? calibration_due:text? traceability:text
        uncertainties:text recorded_at:text actor:text reason:text seal:text
    """,
    "instruments": """
        id:int serial:text role:text maker:text model:text calibration_due:text? traceability:text
        uncertainties:text recorded_at:text actor:text reason:text seal:text
    """,
    "supervisors": """
        id:int name:text public_key:text encrypted_key:text recorded_at:text signed_by:text signature:text
        seal:text
    """,
    "laboratory": """
        id:int name:text address:text contact:text accreditation:text country:text one_person:int recorded_at:text
        actor:text reason:text signed_by:text? signature:text? seal:text
    """,
    "sessions": """
        id:int started_at:text scale:text source:text operator:text point:text? unit:text? thermometer:text?
        cell:text? setup:text seal:text
    """,
    "reviews": """
        id:int session_id:int verdict:text reviewed_at:text reason:text digest:text readings:int events:int
        results:int corrections:int self_approved:int laboratory_id:int? signed_by:text signature:text seal:text
    """,
    "certificates": """
        id:int number:text amends:text? issued_at:text session_digests:text content:text pdf:bytes xml:bytes
        signed_by:text signature:text seal:text
    """,
}
_SESSION_LOGS = {
    "readings": """
        session_id:int number:int time_utc:text channel:text elapsed_s:real value:real mark:text seal:text
    """,
    "events": """
        session_id:int number:int time_utc:text elapsed_s:real kind:text actor:text data:text seal:text
    """,
    "results": """
        session_id:int number:int unit:text? reading:real reading_at_assigned:real temperature_k:real
        assigned_k:real plateau_value:real start_s:real end_s:real meets_limits:int events:int version:text
        content:text seal:text
    """,
    "corrections": """
        session_id:int number:int result_number:int name:text source:text delta_k:real seal:text
    """,
}
_ENDS = {
    "table_ends": """
        name:text length:int last_seal:text seal:text
    """,
    "session_states": """
        session_id:int status:text elapsed_s:real thermometer_readings:int readings:int events:int results:int
        corrections:int readings_seal:text events_seal:text results_seal:text corrections_seal:text writer:text?
        writer_host:text? heard_at:text? writer_pid:int? seal:text
    """,
}


def _create(name: str, columns: str, key: str, unique: tuple[str, ...] = ()) -> sa.Table:
    parts: list[sa.schema.SchemaItem] = [sa.PrimaryKeyConstraint(*key.split()), *map(sa.UniqueConstraint, unique)]
    for column, kind in (each.split(":") for each in columns.split()):
        parts.append(sa.Column(column, _TYPES[kind.rstrip("?")](), nullable=kind.endswith("?"), autoincrement=False))
        if column == "session_id":
            parts.append(sa.ForeignKeyConstraint([column], ["sessions.id"]))
    table = op.create_table(name, *parts)
    guard(op.get_bind(), name, [key, *unique], allow_update=name in _ENDS)
    return table


def upgrade() -> None:
    for name, columns in _REGISTERS.items():
        _create(name, columns, "id", ("number", "amends") if name == "certificates" else ())
    op.create_index("ix_reviews_session_id", "reviews", ["session_id"])
    for name, columns in _SESSION_LOGS.items():
        _create(name, columns, "session_id number")
    _create("session_states", _ENDS["session_states"], "session_id")
    ends = _create("table_ends", _ENDS["table_ends"], "name")
    op.bulk_insert(ends, [sealed(ends.name, {"name": name, "length": 0, "last_seal": ""}) for name in _REGISTERS])
