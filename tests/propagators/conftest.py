"""Each engine in turn, and a user's own data folder, made of links to the installed files."""

from functools import partial

import pytest

from propagators.data.catalog import Catalog
from propagators.folders import DATA_VARIABLE
from tests.propagators import flying


@pytest.fixture(params=["orekit", "ensemble"])
def engine(request):
    return request.param


@pytest.fixture
def fly(engine):
    return partial(flying.fly, engine=engine)


@pytest.fixture
def fly_in(engine):
    return partial(flying.fly_in, engine=engine)


@pytest.fixture(autouse=True)
def installed_data_by_default(monkeypatch):
    monkeypatch.delenv(DATA_VARIABLE, raising=False)


@pytest.fixture
def installed():
    return Catalog.open()


@pytest.fixture
def own_data(installed, tmp_path):
    """Makes the folder and opens it. A keyword gives the text of that data set, or None to leave it out."""

    def make(**replaced):
        folder = tmp_path / "own data"
        folder.mkdir()
        for file in installed.files:
            if file.kind not in replaced:
                (folder / file.path.name).symlink_to(file.path)
            elif replaced[file.kind] is not None:
                (folder / file.path.name.removesuffix(".gz")).write_text(replaced[file.kind])
        return Catalog.open(folder)

    return make
