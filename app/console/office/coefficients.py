"""A computed calibration: its points, coefficients, checks and uncertainties."""

from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.content import Content
from textual.widgets import Static

from app.calibrations import wording
from app.certificates import Request
from app.console.base import Page
from app.console.office.certificate import start_certificate
from app.console.plain import BAD, CAUTION, GOOD, lines, plain, table
from app.text import format_reading, marked
from procedures.calibration import Calibration


class CoefficientsScreen(Page[None]):
    HELP = """
        W is the ratio of a reading to the thermometer's resistance at 0 °C (IPTS-68) or at the water triple point
        (ITS-90). Under Sessions, the second number is the water point that it is paired with. U is the expanded
        uncertainty for about 95 %, and k its coverage factor. U(W) leaves out the reference resistor, which cancels in
        a ratio.
    """
    BINDINGS: ClassVar[list[BindingType]] = [Binding("c", "certificate", "Certificate", tooltip="Draft or issue one")]

    def __init__(self, calibration: Calibration) -> None:
        super().__init__(marked(f"{calibration.thermometer.serial} · {calibration.range.name}", calibration.simulated))
        self._calibration = calibration

    def body(self) -> ComposeResult:
        calibration = self._calibration
        sections = [
            ("Coefficients", wording.coefficient_table(calibration.coefficients)),
            ("Fixed points", wording.point_table(calibration)),
            ("Checks", wording.check_table(calibration.checks)),
            ("Reading against temperature", wording.reading_table(calibration)),
            *(
                (f"Budget of {each.point}, session {each.session_id}", wording.budget_table(each.budget))
                for each in calibration.points
            ),
        ]
        with VerticalScroll():
            yield Static(lines(self._lead()))
            for title, (headings, rows) in sections:
                if rows:
                    yield Static(plain(title), classes="section")
                    yield Static(table(headings, rows))

    def _lead(self) -> list[Content]:
        calibration = self._calibration
        failed = [plain(f"✗ FAILED: {each.name}. {each.detail}", BAD) for each in calibration.checks if not each.passed]
        passed = [plain("✓ Every check passed", GOOD)] if calibration.checks else []
        doubts = [*calibration.warnings, *(f"Not evaluated, so U is too small: {e}" for e in calibration.unevaluated)]
        water = {"before": calibration.r_tpw_before_ohm, "after": calibration.r_tpw_after_ohm}
        known = [f"{when} {format_reading(r_ohm, calibration.unit)}" for when, r_ohm in water.items() if r_ohm]
        return [
            *(failed or passed),
            *(plain(f"! {line}", CAUTION) for line in doubts),
            *([plain(f"R at the water triple point: {', '.join(known)}")] if known else []),
        ]

    def action_certificate(self) -> None:
        calibration = self._calibration
        serial = calibration.thermometer.serial
        request = Request(serial, calibration.session_ids, calibration.scale, calibration.range.id)
        start_certificate(self, request, calibration.simulated, self._drafted)

    def _drafted(self, _: None) -> None:
        # Mending the draft may have changed the register or a review, and these figures with it.
        self.call_later(self.action_back)
