"""What the tutor says back, and how it is shown."""

from dataclasses import dataclass
from typing import Literal

from teachkit.palette import COLOURS
from teachkit.words.html import inert

Status = Literal["correct", "not yet", "not tried yet", "answered"]
LOOKS = {"correct": ("✓", "deleted"), "not yet": ("✗", "external"), "not tried yet": ("○", "muted")}


@dataclass(frozen=True, repr=False)
class Verdict:
    """The result of `check`: `.correct`, and a `.message` that says why."""

    _id: str
    _status: Status
    message: str

    @property
    def correct(self) -> bool:
        return self._status == "correct"

    def __bool__(self) -> bool:
        return self.correct

    def __repr__(self) -> str:
        return f"Exercise {self._id}: {self._status}. {self.message}"

    def _repr_html_(self) -> str | None:
        sign, colour = LOOKS[self._status]
        message = inert(self.message)
        return (
            f'<div style="border-left: 4px solid {COLOURS[colour]}; padding: 4px 10px">'
            f"<b>{sign} Exercise {self._id}: {self._status}.</b> {message}</div>"
        )


class ModelAnswer(Verdict):
    """The reply to an explanation. Its `.message` is the model answer, in Markdown."""

    ADVICE = "Your words are not marked. Compare them with this model answer."

    def __repr__(self) -> str:
        return f"Exercise {self._id}: {self._status}. {self.ADVICE}\n\n{self.message}"

    def _repr_html_(self) -> None:
        """None, so that the Markdown is shown."""

    def _repr_markdown_(self) -> str:
        return f"**✎ Exercise {self._id}: {self._status}.** {self.ADVICE}\n\n{self.message}"


@dataclass(frozen=True, repr=False)
class Note:
    """A hint or a solution, in Markdown."""

    _text: str

    def __repr__(self) -> str:
        return self._text

    def _repr_markdown_(self) -> str:
        return self._text
