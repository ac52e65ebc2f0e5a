from datetime import datetime

import erfa
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from propagators import Epoch, InputError
from propagators.epoch import utc_datetimes, utc_mjd

quick = settings(max_examples=150, derandomize=True, deadline=None, database=None)
LEAP = Epoch.parse("2016-12-31T23:59:60").nanoseconds
epochs = st.builds(
    Epoch,
    st.integers(Epoch.parse("1972-01-01").nanoseconds, Epoch.parse("2199-12-31").nanoseconds)
    | st.integers(LEAP - 2 * 10**9, LEAP + 3 * 10**9),
)


@quick
@given(epochs)
def test_text_round_trip_is_exact(epoch):
    assert Epoch.parse(str(epoch)) == epoch


@quick
@given(epochs)
def test_float_round_trip_keeps_the_microsecond(epoch):
    assert abs(Epoch.from_seconds(epoch.seconds) - epoch) < 2e-6


@quick
@given(epochs, st.floats(-1e6, 1e6))
def test_subtraction_undoes_addition(epoch, seconds):
    assert (epoch + seconds) - epoch == pytest.approx(seconds, abs=1e-9)


@quick
@given(st.datetimes(datetime(1972, 1, 1), datetime(2025, 12, 31)))
def test_utc_agrees_with_erfa(moment):
    utc = erfa.dtf2d("UTC", *moment.timetuple()[:5], moment.second + moment.microsecond / 1e6)
    day, fraction = erfa.utctai(*utc)
    epoch = Epoch.parse(moment.isoformat())
    assert epoch.seconds == pytest.approx((day - 2451545 + fraction) * 86400, abs=1e-6)
    assert abs(utc_datetimes(epoch.seconds) - np.datetime64(moment)) <= np.timedelta64(1, "us")


@pytest.mark.parametrize(
    "text",
    [
        "2024-067T12:00:00",
        "2024-03-07 12:00",
        "2024-03-07T12:00:00Z",
        "2024-03-07T19:00:00+07:00",
        "2024-03-06T23:30:00-12:30",
        "2024-03-07T12:00:37 TAI",
        "2024-03-07T12:00:18 GPS",
        "2024-03-07T12:01:09.184 TT",
        "2024/3/7 12:00",
        "2024:067:12:00:00",
        "20240307T120000Z",
        "07.03.2024 12:00:00,000",
        "7 Mar 2024 12:00:00.000 UTCG",
        "07-MAR-2024 12:00:18 GPST",
        "2024-Mar-07 12:00",
        "March 7th, 2024 at 12:00 PM",
        "7 March 2024 12:30 a.m. UTC-11:30",
        "Thu, 07 Mar 2024 13:00:00 +0100",
        "Thu Mar  7 12:00:00 UTC 2024",
        "2024-03-07 7:00 PM GMT+7",
        "2024\u201103\u201107\u00a012:00",
    ],
)
def test_spellings_of_one_instant(text):
    assert str(Epoch.parse(text)) == "2024-03-07T12:00:00"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("next Thursday", "not an epoch"),
        ("2024-03-07T12:00:00 UT1", "not an epoch"),
        ("03/04/2024 12:00", "ambiguous: it could be 2024-03-04 or 2024-04-03"),
        ("03-04-2024", "ambiguous"),
        ("13/04/24", "ambiguous: its year has two digits"),
        ("45358.5", "ambiguous: a number"),
        ("42:30.0", "has no date"),
        ("03.25.2024", "not a date"),
        ("Fri 7 Mar 2024", "2024-03-07 is a Thursday"),
        ("2024-03-07 13:00 AM", "the hour is 1 to 12"),
        ("2024-03-07 12:00 CST", "not an epoch"),
        ("2023-02-29", "not a date"),
        ("2023-366", "no day 366"),
        ("2023-000", "no day 000"),
        ("1971-12-31", "1972 to 2199"),
        ("2024-03-07T24:00:00", "not a time"),
        ("2015-12-31T23:59:60", "leap second"),
        ("2016-12-31T23:59:60 TAI", "leap second"),
        ("2024-03-07T12:00:00Z TAI", "time zone"),
        ("2024-03-07T12:00:00+99:00", "not an epoch"),
    ],
)
def test_refusals(text, cause):
    with pytest.raises(InputError, match=cause):
        Epoch.parse(text)


@quick
@given(st.datetimes(datetime(1972, 1, 1), datetime(2199, 1, 1)))
def test_a_date_with_slashes_is_read_rightly_or_refused(moment):
    for form in ("%d/%m/%Y %H:%M:%S.%f", "%m/%d/%Y %I:%M:%S.%f %p"):
        if moment.day > 12 or moment.day == moment.month:
            assert Epoch.parse(moment.strftime(form)) == Epoch.parse(moment.isoformat())
        else:
            with pytest.raises(InputError, match="ambiguous"):
                Epoch.parse(moment.strftime(form))


def test_rounding_carries_into_and_out_of_a_leap_second():
    assert Epoch.parse("2016-12-31T23:59:59.9996").iso(3) == "2016-12-31T23:59:60"
    assert Epoch.parse("2016-12-31T23:59:60.9996").iso(3) == "2017-01-01T00:00:00"


def test_daily_data_change_at_utc_midnight():
    midnight = Epoch.parse("2014-03-01").seconds
    assert np.floor(utc_mjd([midnight - 1e-3, midnight, midnight + 1e-3])).tolist() == [56716, 56717, 56717]
