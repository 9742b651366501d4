"""The one exception that stands for a mistake in the user's input."""


class InputError(ValueError):
    """A file or setting cannot be used. The message names the cause and the cure."""

    def _render_traceback_(self) -> list[str]:
        # IPython shows this in place of a traceback, which would only bury the message.
        return [f"{type(self).__name__}: {self}"]
