"""Every pytest run loads this plugin, so it imports nothing more until a case is to be flown."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

from verify.api.case_files import is_case_file
from verify.simulation.engines import ENGINES, REFERENCE

if TYPE_CHECKING:
    from verify.suite.expectations import Suite

_FOLDERS = pytest.StashKey[list[Path]]()
_SUITE = pytest.StashKey["Suite"]()


def pytest_addoption(parser: pytest.Parser) -> None:
    """Add the plugin's command-line options and its keys of the configuration file."""
    option = parser.getgroup("orbit-verify").addoption
    option("--orbit-cases", action="store_true", help="Take the .toml files under the given paths for cases.")
    option("--orbit-baselines", metavar="DIR", help="Compare each case's key results with those stored here.")
    option("--orbit-accept", action="store_true", help="Store the results that have moved, or have no baseline.")
    option("--orbit-engine", choices=list(ENGINES), help=f"The propagator. [default: {REFERENCE}]")
    option("--orbit-data", metavar="DIR", help="Your Orekit data folder.")
    option("--orbit-out", metavar="DIR", help="Keep each case's report and result files here.")
    option("--allow-code", action="store_true", help="Let cases run the Python classes that they name.")
    parser.addini("orbit_cases", "Folders whose .toml files are orbit-verify cases.", type="paths")
    parser.addini("orbit_baselines", "The folder of their baselines.")


def pytest_configure(config: pytest.Config) -> None:
    """Register the markers, check the settings, and add the folders of cases where `testpaths` are searched."""
    config.addinivalue_line("markers", "orbit_case(engine='orekit', baseline=True): a test that flies a case")
    config.addinivalue_line("markers", "orbit_campaign: a case that has a [campaign]")
    folders = config.stash[_FOLDERS] = [folder.resolve() for folder in config.getini("orbit_cases")]
    for folder in folders:
        if not folder.is_dir():
            raise pytest.UsageError(f"orbit_cases names {folder}, which is not a folder. Correct it.")
    if config.getoption("orbit_accept") and not _baselines(config):
        raise pytest.UsageError("--orbit-accept needs a folder to write to. Add --orbit-baselines DIR.")
    if config.args_source == pytest.Config.ArgsSource.TESTPATHS:
        searched = [Path(path).resolve() for path in config.args]
        config.args += [str(folder) for folder in folders if not any(map(folder.is_relative_to, searched))]


def pytest_report_header(config: pytest.Config) -> str | None:
    """Say where the baselines are, if cases are collected."""
    if not config.getoption("orbit_cases") and not config.stash[_FOLDERS]:
        return None
    return f"orbit-verify: baselines in {folder}" if (folder := _baselines(config)) else "orbit-verify: no baselines"


def pytest_collect_file(file_path: Path, parent: pytest.Collector) -> pytest.Collector | None:
    """Collect a case file if it is under a folder of `orbit_cases`, or if --orbit-cases is given."""
    config = parent.config
    if not is_case_file(file_path):
        return None
    if config.getoption("orbit_cases") or any(map(file_path.resolve().is_relative_to, config.stash[_FOLDERS])):
        return CaseFile.from_parent(parent, path=file_path)
    return None


def pytest_terminal_summary(terminalreporter: Any) -> None:
    """List the warnings and accepted baselines. They come in the reports, which alone return from xdist's workers."""
    reports = terminalreporter.stats.get("passed", [])
    for kind, title in (("warning", "warnings of cases that passed"), ("accepted", "baselines accepted")):
        if notes := [text for report in reports for name, text in report.user_properties if name == kind]:
            terminalreporter.section(title)
            terminalreporter.write_line("\n".join(notes))


class CaseFile(pytest.File):
    def collect(self) -> Iterator[pytest.Item]:
        """Yield the file's one test, which is named after the case and marked."""
        name, is_campaign = _suite(self.config).enrol(self.path)
        item = CaseItem.from_parent(self, name=name)
        item.add_marker("orbit_case")
        if is_campaign:
            item.add_marker("orbit_campaign")
        yield item


class CaseItem(pytest.Item):
    def runtest(self) -> None:
        """Fly the case, and fail unless its outcome is the one that is expected and stored."""
        _fly(self, self.path)

    def reportinfo(self) -> tuple[Path, int, str]:
        """Return the file, line and name under which pytest reports the test."""
        return self.path, 0, self.name

    def repr_failure(self, excinfo: pytest.ExceptionInfo[BaseException], style: Any = None) -> Any:
        """Describe a failure with a short traceback, whatever style is asked for."""
        return super().repr_failure(excinfo, "short")


@pytest.fixture
def orbit_case(request: pytest.FixtureRequest) -> Callable[[Any], Any]:
    """Give a function that judges a case as its own test would, baseline and all, and returns the result."""
    return lambda case: _fly(request.node, case)


def _fly(item: pytest.Item, case: Any) -> Any:
    from propagators import InputError
    from verify.suite.expectations import Unexpected

    settings = {key: value for mark in [*item.iter_markers("orbit_case")][::-1] for key, value in mark.kwargs.items()}
    try:
        return _suite(item.config).judge(case, item.user_properties.append, **settings)
    except Unexpected as error:
        reason = str(error)
    except InputError as error:
        reason = f"Refused, so there is no verdict: {error}"
    pytest.fail(reason, pytrace=False)


def _suite(config: pytest.Config) -> "Suite":
    from verify.suite.expectations import Suite

    if _SUITE not in config.stash:
        config.stash[_SUITE] = Suite(
            baselines=_baselines(config),
            accept=config.getoption("orbit_accept"),
            engine=config.getoption("orbit_engine"),
            data=_path(config, "orbit_data"),
            out=_path(config, "orbit_out"),
            allow_code=config.getoption("allow_code"),
        )
    return config.stash[_SUITE]


def _path(config: pytest.Config, option: str) -> Path | None:
    return config.invocation_params.dir / value if (value := config.getoption(option)) else None


def _baselines(config: pytest.Config) -> Path | None:
    stated, home = config.getini("orbit_baselines"), config.inipath.parent if config.inipath else config.rootpath
    return _path(config, "orbit_baselines") or (home / stated if stated else None)
