import pytest

from reports import numbers


@pytest.mark.parametrize(
    ("error", "printed"),
    [
        (830.35 - 829.85, "+0,50"),
        (0.504, "+0,504"),
        (-0.50004, "−0,50004"),
        (-0.001, "0,00"),
        (0.125, "+0,13"),
    ],
)
def test_an_error_shows_the_digit_that_decides(error, printed):
    assert numbers.against(error, 0.5) == printed


@pytest.mark.parametrize(
    ("value", "printed"),
    [
        (-10.6984123456, "−10,6984123456"),
        (1e-05, "0,00001"),
        (1000.0, "1000"),
        (0.1 + 0.2, "0,3"),
        (-0.0, "0"),
    ],
)
def test_a_reading_keeps_its_digits_and_gains_no_noise(value, printed):
    assert numbers.raw(value) == printed


def test_a_column_gets_its_trailing_zeros_back():
    assert numbers.column([78.5, -10.6984]) == ["78,5000", "−10,6984"]


def test_a_span_is_one_number_where_nothing_varied():
    assert numbers.span(20, 20, 1) == "20,0"
    assert numbers.span(19.99, 20.004, 2) == "от 19,990 до 20,004"
