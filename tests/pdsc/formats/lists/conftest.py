import pytest

import pdsc


@pytest.fixture
def read(write):
    return lambda *lines, **options: pdsc.read(write("list.csv", "\n".join(lines)), **options)
