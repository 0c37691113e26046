import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.settings import Settings, load_settings, save_settings
from app.text import csv_text, printable
from procedures.errors import InputError
from procedures.limits import Limits
from procedures.points import POINTS, Rank, Scale, find_point
from procedures.quantities import DURATION_S, LENGTH_M, PRESSURE_PA, TEMPERATURE_DIFFERENCE_K, parse_temperature_k


@pytest.mark.parametrize(
    ("parse", "text", "value"),
    [
        (LENGTH_M.parse, "18cm", 0.18),
        (LENGTH_M.parse, "0,18 m", 0.18),
        (PRESSURE_PA.parse, "99.8kPa", 99800),
        (PRESSURE_PA.parse, "760mmHg", 101325),
        (PRESSURE_PA.parse, "1013hPa", 101300),
        (DURATION_S.parse, "30min", 1800),
        (TEMPERATURE_DIFFERENCE_K.parse, "0.1mK", 1e-4),
        (parse_temperature_k, "−38,862 °C", 234.288),
    ],
)
def test_quantities_are_read_with_their_units(parse, text, value):
    assert parse(text) == pytest.approx(value, rel=1e-12)


@pytest.mark.parametrize(
    "text", ["99800", "", "kPa", "nan kPa", "inf Pa", "1e999Pa", "1e305MPa", "101,325 Pa", "1 mPa", "1.2.3 Pa"]
)
def test_a_doubtful_pressure_is_refused(text):
    with pytest.raises(InputError, match="Write it like"):
        PRESSURE_PA.parse(text)


@given(
    st.floats(-1e9, 1e9), st.sampled_from(sorted(LENGTH_M.factors)), st.sampled_from(".,"), st.sampled_from(["", " "])
)
def test_any_number_survives_being_typed(number, unit, decimal, space):
    assert LENGTH_M.parse(f"{number!r}".replace(".", decimal) + space + unit) == number * LENGTH_M.factors[unit]


@given(st.text())
def test_any_text_gives_a_number_or_a_clear_error(text):
    try:
        assert parse_temperature_k(text) > 0
    except InputError as error:
        assert str(error)


def test_points_are_found_by_plain_names_in_any_case():
    assert [find_point(name).id for name in ("TIN", "Zinc", "tpw", "H2-17K", "argon")] == [
        "sn",
        "zn",
        "water-tp",
        "h2-17k",
        "ar-tp",
    ]
    with pytest.raises(InputError, match="o2-tp"):
        find_point("oxygen")
    assert [sum(point.rank is rank for point in POINTS.values()) for rank in Rank] == [12, 27, 3, 2]


def test_users_text_cannot_command_a_terminal_or_a_spreadsheet():
    assert "\x1b" not in printable("\x1b[2J")
    assert [csv_text(text) for text in ("=1+1", " @x", "Иванов")] == ["'=1+1", "' @x", "Иванов"]


def test_settings_survive_and_a_bad_file_is_named(home):
    settings = Settings(Scale.ITS90, limits={"sn": Limits(2e-4, 900)}, remembered={"operator": "Оператор"})
    save_settings(settings)
    assert load_settings() == settings
    (home / "settings.toml").write_text('scale = "kelvin"', encoding="utf-8")
    with pytest.raises(InputError, match=r"settings\.toml"):
        load_settings()
