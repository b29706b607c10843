"""What all pydantic schemas share."""

from pydantic import BaseModel, ConfigDict, ValidationError


class Schema(BaseModel):
    # Built on first use, so that a command pays only for the schemas it needs.
    model_config = ConfigDict(
        extra="forbid", frozen=True, defer_build=True, use_attribute_docstrings=True, allow_inf_nan=False
    )


def describe_mistakes(error: ValidationError) -> str:
    """One 'field: cause' per mistake."""
    mistakes = []
    for mistake in error.errors():
        where = ".".join(str(part) for part in mistake["loc"])
        cause = mistake["msg"].removeprefix("Value error, ")
        mistakes.append(f"{where}: {cause}" if where else cause)
    return "; ".join(mistakes)
