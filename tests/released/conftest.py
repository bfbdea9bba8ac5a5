import pytest

from released import specimens


@pytest.fixture(scope="package")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("specimens")


@pytest.fixture(scope="package")
def described(folder):
    return specimens.described(folder)


@pytest.fixture(scope="package")
def returned(folder):
    return specimens.returned(folder)
