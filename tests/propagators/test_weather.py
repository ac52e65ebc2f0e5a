"""Space weather and Earth orientation: what is read, what is refused, and what a planner may know."""

from dataclasses import replace

import numpy as np
import pytest

from propagators import Epoch, Forces, InputError
from propagators.constants import DAY
from propagators.data.orientation import read_orientation
from propagators.data.weather import read_weather
from propagators.environment import Environment
from tests.propagators.flying import EPOCH
from tests.propagators.sample_files import days, orientation_until, weather_file, weather_row


@pytest.fixture
def read(tmp_path):
    def read_rows(*sections):
        (tmp_path / "SW-All.txt").write_text(weather_file(*sections))
        return read_weather(tmp_path / "SW-All.txt")

    return read_rows


def test_indices_are_yesterdays_observed_flux_and_todays_mean_and_ap(read):
    weather = read(weather_row(day, 150 + day.day, 120 + day.day, day.day) for day in days("2014-03-01", 9))
    assert weather.indices(Epoch.parse("2014-03-05T23:59:59").seconds) == (154, 125, 5)


def test_monthly_predictions_are_interpolated(read):
    april, *_, may = days("2014-04-01", 31)
    weather = read(map(weather_row, days("2014-03-01", 9)), [weather_row(april, 100), weather_row(may, 130)])
    assert weather.indices(Epoch.parse("2014-04-12").seconds)[0] == 110


@pytest.mark.parametrize("row", [weather_row(days("2014-03-01", 1)[0])[:100], weather_row(days("2014-03-01", 1)[0], 0)])
def test_a_bad_row_is_refused_with_its_line(read, row):
    with pytest.raises(InputError, match=r"SW-All\.txt, line 2"):
        read([row])


def test_a_gap_is_refused_only_where_the_run_needs_it(own_data):
    catalog = own_data(space_weather=weather_file(map(weather_row, days("2014-02-20", 15) + days("2014-03-10", 9))))
    Environment.load(Forces(), EPOCH, EPOCH + 5.9 * DAY, catalog)
    with pytest.raises(InputError, match="from 2014-03-07 to 2014-03-09"):
        Environment.load(Forces(), EPOCH, EPOCH + 6.1 * DAY, catalog)


@pytest.mark.parametrize("drag", ["nrlmsise00", "jb2008"])
def test_a_run_past_the_end_is_refused_with_the_file_and_its_last_date(own_data, drag):
    catalog = own_data(space_weather=weather_file(map(weather_row, days("2014-02-20", 15))))
    with pytest.raises(InputError, match=r"SpaceWeather-All.* covers only 2014-02-21 to 2014-03-06"):
        Environment.load(Forces(drag=drag), EPOCH, EPOCH + 6.1 * DAY, catalog)


def test_jb2008_past_its_own_indices_is_refused():
    start = Epoch.parse("2035-01-01")
    with pytest.raises(InputError, match=r"SOLFSMY.*forces\.f107"):
        Environment.load(Forces(drag="jb2008"), start, start + 60)


def test_weather_as_known_does_not_depend_on_the_future(read):
    def known(later_flux, later_ap):
        flux = np.concatenate([120.0 + np.arange(150) % 27, np.full(150, later_flux)])
        rows = [
            weather_row(day, flux[row], flux[max(row - 40, 0) : row + 41].mean(), 7 if row < 150 else later_ap)
            for row, day in enumerate(days("2013-10-02", 300))  # row 150 is the day of the epoch
        ]
        return np.array(read(rows).as_known_at(EPOCH + 3600).indices(EPOCH.seconds + np.arange(-100, 140) * DAY))

    quiet = known(70, 2)
    assert np.array_equal(quiet, known(250, 90))
    assert quiet[:, -1] == pytest.approx([133, 133, 7])


def test_orientation_as_known_does_not_depend_on_the_future(installed):
    real = read_orientation(installed.one("earth_orientation").path)
    changed = {name: column + (real.times > EPOCH.seconds) for name, column in real.columns.items()}
    times = EPOCH.seconds + np.arange(-5, 200) * DAY
    for name in real.columns:
        known = real.as_known_at(EPOCH).at(name, times)
        assert np.array_equal(known, replace(real, columns=changed).as_known_at(EPOCH).at(name, times))
        assert known[0] == real.at(name, times[0])
    assert real.as_known_at(EPOCH).at("ut1_minus_tai", times) == pytest.approx(
        real.at("ut1_minus_tai", times), abs=0.05
    )


def test_the_environment_hides_the_weather_unless_it_is_granted():
    world = Environment.load(Forces(), EPOCH, EPOCH + 30 * DAY)
    later = EPOCH.seconds + np.arange(2, 30) * DAY
    assert np.ptp(world.as_known_at(EPOCH).weather.indices(later)[0]) == 0
    assert np.ptp(world.as_known_at(EPOCH, observed_weather=True).weather.indices(later)[0]) > 10


def test_orientation_with_a_missing_day_is_refused(installed, tmp_path):
    lines = orientation_until(installed, "1973-03-01").splitlines()
    (tmp_path / "finals2000A.all").write_text("\n".join(lines[:9] + lines[10:]))
    with pytest.raises(InputError, match="a row for each day"):
        read_orientation(tmp_path / "finals2000A.all")
