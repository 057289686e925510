import pytest

from planner.cli import main
from tests import shared_data


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """In a parallel run the browser tests share one worker, and so one server."""
    for item in items:
        if "browser" in item.fixturenames:
            item.add_marker(pytest.mark.xdist_group("browser"))


@pytest.fixture
def write(tmp_path):
    """write(name, text or bytes) gives the path of a new file."""

    def write(name, content):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def town(write):
    """A hypothetical street along the equator, where 0.01 degrees are 1.113 km."""
    return {
        "zones": write(
            "zones.csv",
            "id,name,lon,lat,demand\n01,West,0,0,100\n02,Mid,0.01,0,200\n03,East,0.02,0,400\n",
        ),
        "sites": write(
            "sites.csv",
            "id,name,lon,lat,status,postcode\n"
            "A,Old shop,0,0,existing,00100\n"
            "B,Station,0.01,0,candidate,00200\n"
            "C,Mall,0.02,0,candidate,00300\n"
            "R,Rival,0.05,0,competitor,00400\n",
        ),
    }


@pytest.fixture
def run(capsys):
    """run(*words) gives the command line's exit code, output and errors."""

    def run(*words):
        try:
            code = main([str(word) for word in words])
        except SystemExit as exit_:
            code = exit_.code
        return code, *capsys.readouterr()

    return run


@pytest.fixture
def city(write):
    """The town with segments, districts and appeal, and without its competitor."""
    return {
        "zones": write(
            "zones.csv",
            "id,name,lon,lat,demand,segment,district\n01,West,0,0,100,homes,Edge\n"
            "02,Mid,0.01,0,200,homes,Edge\n03,East,0.02,0,400,Offices,Centre\n",
        ),
        "sites": write(
            "sites.csv",
            "id,lon,lat,status,appeal\nA,0,0,existing,0\nB,0.01,0,candidate,0\n"
            "C,0.02,0,candidate,1\n",
        ),
    }


@pytest.fixture
def public_data():
    if not shared_data.FOLDER.is_dir():
        pytest.skip("the public data sets are absent; set PLANNER_TEST_DATA to their folder")
    return shared_data.FOLDER
