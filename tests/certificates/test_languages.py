"""A Russian certificate is Russian throughout, and stays so as the metrology gains names and sentences."""

import contextlib
import re
import tomllib
from pathlib import Path

import pytest

from app.certificates import LANGUAGES, draft, language
from app.certificates.sections.deviations import _warnings
from procedures.calibration import plateau_budget, ranges_for
from procedures.corrections import defining_pressure_pa, temperature_at_sensor
from procedures.errors import InputError
from procedures.events import EventKind, Setup, Source
from procedures.limits import default_limits
from procedures.points import POINTS, Scale, Sensor
from procedures.recipes import optional_checks, recipe_for
from procedures.recipes.model import Agreement, AtLeast
from tests.calibration.realizations import TYPE_S, realization
from tests.certificates.laboratory import english_in, pages_of, realize, realize_all, request

RUSSIAN = language.language("ru")


def phrases(code):
    words = tomllib.loads((Path(language.__file__).with_name("languages") / f"{code}.toml").read_text(encoding="utf-8"))
    groups = {name: group for name, group in words.items() if name not in ("sources", "units", "simulator")}
    return {
        (name, key): set(re.findall(r"{\w+}", text))
        for name, group in groups.items()
        for key, text in (group.items() if isinstance(group, dict) else [("", group)])
    }


@pytest.mark.parametrize("code", [code for code in LANGUAGES if code != "en"])
def test_a_language_has_every_phrase_with_the_same_blanks(code):
    assert phrases(code) == phrases("en")


def test_a_russian_pdf_has_no_english_and_no_decimal_point(record):
    realize(record, "water-tp", Scale.ITS90, approve=False, previous_r_tpw_ohm=25.4, mantle_age_s=60.0)
    realize(record, "sn", events=[(EventKind.OVERRIDE, {"step": "plateau", "reason": "Конец смены"})], current_a=None)
    realize_all(record, "zn water-tp", other_cell_r_tpw_ohm=25.401)
    whole = " ".join(pages_of(draft(record, request(language="ru", customer_address="")).files().pdf))
    assert english_in(whole) == []
    assert re.findall(r"\d\.\d+", re.sub(r"8\.157-|\d+\.\d+\.\d+", "", whole)) == []
    for words in (
        "231,9681",
        "Гидростатический напор",
        "Примеси",
        "ГОСТ 8.157-75, прил. 7, табл. 1",
        "Конец сертификата",
    ):
        assert words in whole


def test_every_step_and_its_check_is_translated():
    names = set()
    for point in POINTS.values():
        for sensor in Sensor:
            checks = tuple(each.id for each in optional_checks(point, Scale.ITS90, sensor))
            for age_s in (None, 1e6):
                setup = Setup(
                    point.id,
                    Scale.ITS90,
                    Source.MANUAL,
                    sensor.unit,
                    extra_checks=checks,
                    current_a=1e-3,
                    mantle_age_s=age_s,
                )
                for step in recipe_for(setup):
                    names |= {
                        step.title,
                        *(e.name for e in (step.check, step.until) if isinstance(e, Agreement | AtLeast)),
                    }
    assert english_in(*map(RUSSIAN.term, names)) == []


def test_every_component_is_translated():
    sessions = [realization(1, "water-tp"), realization(2, "zn"), realization(3, "au", thermometer=TYPE_S)]
    names = {each.name for s in sessions for each in plateau_budget(s.setup, s.result).components}
    assert english_in(*map(RUSSIAN.term, names)) == []


@pytest.mark.parametrize("scale", Scale)
def test_every_correction_source_and_warning_is_translated(scale):
    said = {RUSSIAN.source(each.source) for each in ranges_for(scale, Sensor.PLATINUM)}
    for point in POINTS.values():
        said |= {RUSSIAN.source(default_limits(point, sensor).source) for sensor in Sensor}
        for depth_m, part, deuterium in ((None, None, None), (0.6, 0.95, 0.015), (0.1, 0.5, None), (0.1, 0.02, None)):
            with contextlib.suppress(InputError):
                pressure_pa = part and part * defining_pressure_pa(point, scale)
                at = temperature_at_sensor(point, scale, depth_m, pressure_pa, deuterium)
                said |= {f"{RUSSIAN.term(each.name)} {RUSSIAN.source(each.source)}" for each in at.corrections}
                said |= set(_warnings(at.warnings, RUSSIAN))
    assert len(said) > 30
    assert [text for text in said if english_in(text)] == []


def test_a_sentence_that_is_not_known_is_kept():
    assert list(_warnings(["The moon was full."], RUSSIAN)) == ["The moon was full."]
