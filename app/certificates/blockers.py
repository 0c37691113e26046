"""What stands between a draft and its issue."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from app.certificates.evidence import Evidence, Session
from app.certificates.language import Language
from db.verification import Finding
from procedures.events import EventKind, Source


@dataclass(frozen=True)
class Blocker:
    """`id` is the field's name, or else the kind of fault. `remedy` is always in English."""

    id: str
    problem: str
    remedy: str

    def __str__(self) -> str:
        return f"{self.problem} {self.remedy}"


def find_blockers(evidence: Evidence, findings: Sequence[Finding], say: Language) -> tuple[Blocker, ...]:
    faults = (Blocker("verification", say("blocker.verification"), f"{each}") for each in findings)
    reviews = (blocker for each in evidence.sessions for blocker in _review(each, say))
    found = (*faults, *reviews, *_fields(evidence, say), *_standards(evidence, say), *_components(evidence, say))
    return tuple(dict.fromkeys(found))


def _review(session: Session, say: Language) -> Iterator[Blocker]:
    if session.status != EventKind.COMPLETED:
        yield Blocker("review", say("blocker.unfinished", session=session.id), "Choose a completed session.")
    elif session.review is None:
        remedy = f"A supervisor runs `triplepoint approve {session.id}`."
        yield Blocker("review", say("blocker.unreviewed", session=session.id), remedy)
    elif session.approval is None:
        problem = say("blocker.rejected", session=session.id, reason=session.review.reason)
        yield Blocker("review", problem, "Choose another session.")


def _fields(evidence: Evidence, say: Language) -> Iterator[Blocker]:
    laboratory, request, replaced = evidence.laboratory, evidence.request, evidence.replaced
    ambient = request.ambient or all(each.setup.ambient.strip() for each in evidence.sessions)
    for field, given, remedy in (
        ("laboratory_name", laboratory.name.strip(), "Enter it with `triplepoint laboratory set --name`."),
        ("laboratory_address", laboratory.address.strip(), "Enter it with `triplepoint laboratory set --address`."),
        ("laboratory_country", laboratory.country, "Enter it with `triplepoint laboratory set --country`."),
        ("customer", request.customer, "Give it with --customer."),
        ("customer_address", request.customer_address, "Give it with --customer-address."),
        ("ambient", ambient, "Give them with --ambient."),
        ("thermometer", evidence.sessions[-1].setup.thermometer, "Choose a session with a registered thermometer."),
        ("reason", request.reason or not replaced, "Say what changes and why, with --reason."),
    ):
        if not given:
            yield Blocker(field, say(f"blocker.{field}"), remedy)
    for session in evidence.sessions:
        if session.setup.source is Source.IMPORTED and not session.setup.origin.get("started_at"):
            problem = say("blocker.undated", session=session.id)
            yield Blocker("date", problem, "Save its log again, with `triplepoint analyze --save --started`.")
    if request.received_on and request.received_on > evidence.sessions[0].began_on:
        yield Blocker("received_on", say("blocker.received_on"), "Correct --received.")
    if replaced and replaced.amended_by:
        problem = say("blocker.amends", number=replaced.number, later=replaced.amended_by)
        yield Blocker("amends", problem, "Amend that one instead.")


def _standards(evidence: Evidence, say: Language) -> Iterator[Blocker]:
    for session in evidence.sessions:
        for standard in session.standards:
            if not standard.traceability.strip():
                problem = say("blocker.traceability", serial=standard.serial)
                yield Blocker("traceability", problem, "Enter it in the equipment register.")


def _components(evidence: Evidence, say: Language) -> Iterator[Blocker]:
    """Of every session, since even the first water point's resistance is stated with its uncertainty."""
    lacking: dict[tuple[str, str], list[int]] = {}
    for session in evidence.sessions:
        for component in session.budget.components:
            if component.u_k is None:
                lacking.setdefault((component.name, component.remedy), []).append(session.id)
    for (name, remedy), ids in lacking.items():
        key = "blocker.component_of_several" if len(ids) > 1 else "blocker.component_of_one"
        yield Blocker("component", say(key, name=say.term(name), sessions=", ".join(map(str, ids))), remedy)
    if evidence.calibration and (between := evidence.calibration.non_uniqueness).u_k is None:
        yield Blocker("component", say("blocker.component", name=say.term(between.name)), between.remedy)
