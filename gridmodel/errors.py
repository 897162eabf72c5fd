"""The errors that a user can cause and mend."""


class GridmodelError(Exception):
    """Base of every error that gridmodel raises on purpose."""


class InputError(GridmodelError):
    """Bad input. Each message gives the place, the value found and the remedy."""

    def __init__(self, *messages: str) -> None:
        super().__init__(*messages)
        self.messages = messages

    def __str__(self) -> str:
        return "\n".join(self.messages)


class NoAnswerError(GridmodelError):
    """The input is sound, but an iteration or a search found no answer."""
