import pytest

from epsfront.adapters.readers.load import read_model
from epsfront.schemas.errors import InputError
from epsfront.schemas.problem import ReadingOptions


@pytest.fixture
def read(tmp_path):
    def read(content, name="model", **options):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_model(path, ReadingOptions(**options))

    return read


@pytest.fixture
def refusal(read):
    def refusal(*args, **options):
        with pytest.raises(InputError) as error:
            read(*args, **options)
        return str(error.value)

    return refusal


@pytest.fixture
def meaning():
    """A model by name, so that the order of its columns does not count."""

    def meaning(model):
        def named(terms):
            return {model.columns[index].name: value for index, value in terms.items()}

        return {
            "columns": {c.name: (c.lower, c.upper, c.integer) for c in model.columns},
            "rows": [(r.lower, named(r.terms), r.upper) for r in model.rows],
            "objectives": [(named(o.terms), o.constant, o.maximize) for o in model.objectives],
        }

    return meaning
