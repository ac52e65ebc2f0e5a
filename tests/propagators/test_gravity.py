import math
from datetime import date

import pytest

from propagators import InputError
from propagators.data.gravity import read_gravity
from propagators.dates import mjd_of
from tests.propagators.sample_files import icgem_file

J2005 = mjd_of(date(2005, 1, 1))


@pytest.fixture
def read(tmp_path):
    def read_text(text, degree=2, order=0, day=J2005):
        (tmp_path / "field.gfc").write_text(text)
        return read_gravity(tmp_path / "field.gfc", degree, order, day)

    return read_text


def test_the_installed_field_has_the_earths_j2(installed):
    field = read_gravity(installed.one("gravity").path, 21, 8, J2005)
    assert (field.degree, field.order) == (21, 8)
    assert field.j2 == pytest.approx(1.082626e-3, abs=1e-9)


def test_icgem_1_terms_that_vary_in_time(read):
    rows = [
        "gfct 2 0 -4.8D-04 0 0 0 20050101",
        "trnd 2 0 4e-6 0 0 0",
        "acos 2 0 2e-7 0 0 0 0.5",
        "asin 2 0 3e-8 0 0 0 1",
    ]
    field = read(icgem_file(rows), day=J2005 + 365.25 / 4)
    assert field.cosine[2, 0] == pytest.approx(-4.8e-4 + 1e-6 - 2e-7 + 3e-8, abs=1e-15)


def test_icgem_2_uses_the_span_that_holds_the_day(read):
    rows = [
        "gfct 2 0 -1e-4 0 0 0 20000101.0000 20050101.0000",
        "trnd 2 0 7e-6 0 0 0 20000101.0000 20050101.0000",
        "gfct 2 0 -2e-4 0 0 0 20050101.0000 20100101.0000",
        "trnd 2 0 1e-6 0 0 0 20050101.0000 20100101.0000",
        "acos 2 0 1e-8 0 0 0 20050101.0000 20100101.0000 1.0",
    ]
    text = icgem_file(rows, "format icgem2.0")
    assert read(text, day=J2005 + 730.5).cosine[2, 0] == pytest.approx(-2e-4 + 2e-6 + 1e-8, abs=1e-15)
    with pytest.raises(InputError, match="for the date of the run"):
        read(text, day=J2005 + 4000)


def test_unnormalised_coefficients(read):
    field = read(icgem_file(["gfc 2 0 -1e-3 0", "gfc 2 1 0 0", "gfc 2 2 1e-6 -2e-6"], "norm unnormalized"), order=2)
    assert field.j2 == pytest.approx(1e-3)
    assert field.sine[2, 2] == pytest.approx(-2e-6 * math.sqrt(12 / 5))


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("POTFIELD 70 70", {}, "end_of_head"),
        ("radius 6378137\nend_of_head", {}, "earth_gravity_constant"),
        (icgem_file(["gfc 2 0 -4.8e-4 0"], "radius 6378.137"), {}, "SI units"),
        (icgem_file(["gfc 2 0 -4.8e-4 0"]), {"degree": 3}, "ends at degree 2"),
        (icgem_file(["gfc 2 0 -4.8e-4 0"]), {"order": 1}, "degree 2 and order 1"),
        (icgem_file(["gfc 2 0 nan 0"]), {}, "line 5"),
        (icgem_file(["gfc 2 0 -4.8e-4"]), {}, "line 5"),
    ],
)
def test_refusals(read, text, options, cause):
    with pytest.raises(InputError, match=cause):
        read(text, **options)
