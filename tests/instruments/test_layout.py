import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.instruments.layout import LayoutCheck


def verdicts(*numbers):
    check = LayoutCheck()
    return [check.passes(*number.split()) for number in numbers]


@given(st.floats(1, 999), st.sampled_from(["{:.7f}", "{:+.8E}"]), st.integers(1, 6), st.integers(0, 20))
def test_a_number_that_lost_characters_does_not_pass(value, form, lost, at):
    whole = form.format(value)
    digits = whole.lstrip("+")
    at %= len(digits) - lost + 1
    damaged = digits[:at] + digits[at + lost :]
    try:
        changed = float(damaged) != float(whole)
    except ValueError:
        return
    sign_alone = digits[at : at + lost] == "+"
    assert not (changed or sign_alone) or verdicts(whole, whole, damaged, whole) == [True, True, sign_alone, True]


@pytest.mark.parametrize("numbers", [("999.99", "1000.01"), ("999.999", "1000.00"), ("0.0011", "-0.0011")])
def test_hovering_about_a_decade_or_zero_loses_no_reading(numbers):
    assert all(verdicts(*numbers * 5))


def test_a_new_layout_is_trusted_once_it_lasts():
    assert verdicts("25.541", "5.541", "5.541", "5.541") == [True, False, False, True]
    assert verdicts(*["25.5410"] * 15, *["25.5"] * 8)[15:] == [False] * 7 + [True]


def test_a_unit_that_lost_its_prefix_does_not_pass():
    assert verdicts("10.587 mV", "10.587 V", "10.587 mV") == [True, False, True]
