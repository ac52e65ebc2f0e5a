"""Every sample of other tools and agencies is read, or refused for a reason that is true."""

import re

import numpy as np
import pytest

import verify
from propagators import Epoch, InputError
from verify.formats.orbit_reading import read_orbit

# The type, the number of burns, and the distance of the first state from the Earth's centre in km.
READ = {
    "DemoLEO-1.oem": ("OEM", 0, 6942.5),
    "ISS.OEM_J2K_EPH_20230430.txt": ("OEM", 0, 6790.0),
    "OEMExample5.txt": ("OEM", 0, 6772.7),
    "OEMExample5ITRF.txt": ("OEM", 0, 6772.7),
    "OMMExample1.txt": ("OMM", 0, 42182),
    "OMMExample2.txt": ("OMM", 0, 42182),
    "OMMExample2.xml": ("OMM", 0, 42182),
    "OPMExample1.txt": ("OPM", 0, 6659.4),
    "OPMExample2.txt": ("OPM", 2, 40765.7),
    "OPMExample3.txt": ("OPM", 0, 6659.4),
    "OPMExample3.xml": ("OPM", 0, 6659.4),
    "OPMExample5.txt": ("OPM", 3, 40765.7),
    "S1A_OPER_AUX_RESORB_OPOD_20230823T162050_V20230823T123139_20230823T154909.EOF": ("Earth Explorer", 0, 7077.0),
}
REFUSED = dict.fromkeys(("OEMExample1.txt", "OEMExample3.txt", "OEMExample3.xml"), "about Mars")
REFUSED["OCMExample3.txt"] = "inside the Earth, 3303 km"


def test_no_sample_is_left_out(reference):
    assert {path.name for path in (reference / "ccsds").iterdir()} == READ.keys() | REFUSED.keys()


@pytest.mark.parametrize("name", READ)
def test_a_sample_is_read(reference, name):
    orbit, (kind, burns, radius_km) = read_orbit(reference / "ccsds" / name), READ[name]
    assert (orbit.kind, len(orbit.burns)) == (kind, burns)
    assert np.linalg.norm(orbit.state_at(None)[2]) / 1e3 == pytest.approx(radius_km, rel=1e-4)


@pytest.mark.parametrize("name", REFUSED)
def test_a_sample_is_refused(reference, name):
    with pytest.raises(InputError, match=REFUSED[name]):
        read_orbit(reference / "ccsds" / name)


@pytest.mark.slow(seconds=3)
def test_the_nodes_of_the_iss_are_nasas(reference, figure):
    path = reference / "ccsds" / "ISS.OEM_J2K_EPH_20230430.txt"
    box = {"node": "ascending", "reference": "12:00:00", "half_width_s": 86400}
    spacecraft = {"mass_kg": 4.7e5, "isp_s": 300}
    case = {"duration_days": 15, "initial": {"file": str(path)}, "spacecraft": spacecraft, "local_time": box}
    result = verify.assess(case | {"forces": {"drag": "none", "srp": False}}, path)
    stated = re.findall(r"asc\. node ?: EPOCH = (\S+) .*LAN\(DEG\) = (\S+)", path.read_text())
    assert result.verdict == "pass"
    for (epoch, longitude), row in zip(stated, (0, -1), strict=True):
        assert abs(figure("s", Epoch.parse(result.nodes["epoch_utc"].iloc[row]) - Epoch.parse(epoch))) < 0.01
        assert abs(figure("deg", result.nodes["longitude_deg"].iloc[row] - float(longitude))) < 0.001
