"""What an import leaves out and assumes."""

from optimise.wording import some

_MOST_NAMES = 40


class Sentences:
    """Each is said once. `{}` in one stands for all the names with which it was added."""

    def __init__(self) -> None:
        self._names: dict[str, dict[str, None]] = {}

    def add(self, sentence: str, *names: str) -> None:
        self._names.setdefault(sentence, {}).update(dict.fromkeys(names))

    def listed(self) -> list[str]:
        return [
            sentence.replace("{}", some(names, _MOST_NAMES)) if names else sentence
            for sentence, names in self._names.items()
        ]


class Notes:
    def __init__(self) -> None:
        self.left_out, self.assumed = Sentences(), Sentences()
