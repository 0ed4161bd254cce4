"""The notes of a report: those that are shown first, and why a figure is missing."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field


@dataclass
class Notes:
    notes: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)
    missing: dict[str, str] = field(default_factory=dict)

    def add(self, sentence: str) -> None:
        self.notes.append(sentence)

    def caution(self, sentence: str) -> None:
        self.notes.append(sentence)
        self.cautions.append(sentence)

    def withhold(self, key: str, figure: str, why: object) -> None:
        self.missing[key] = f"No {figure}: {why}."
        self.notes.append(self.missing[key])

    @contextmanager
    def attempt(self, key: str, figure: str) -> Iterator[None]:
        """Turn an estimator's refusal into a note."""
        try:
            yield
        except ValueError as error:
            self.withhold(key, figure, error)
