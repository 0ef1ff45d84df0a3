"""Fixtures shared by the tests of the compositor."""
import pytest

from support.screen import Screen


@pytest.fixture(params=["pixman", "generic"])
def renderer(request):
    return request.param


@pytest.fixture
def screen(renderer):
    with Screen(renderer=renderer) as screen:
        yield screen
