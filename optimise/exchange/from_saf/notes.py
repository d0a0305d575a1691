"""What an import leaves out and assumes."""

_MOST_NAMES = 40


class Sentences:
    """Each is said once. `{}` in one stands for all the names with which it was added."""

    def __init__(self) -> None:
        self._names: dict[str, dict[str, None]] = {}

    def add(self, sentence: str, *names: str) -> None:
        self._names.setdefault(sentence, {}).update(dict.fromkeys(names))

    def listed(self) -> list[str]:
        found = []
        for sentence, names in self._names.items():
            more = len(names) - _MOST_NAMES
            words = ", ".join(list(names)[:_MOST_NAMES]) + f" and {more} more" * (more > 0)
            found.append(sentence.replace("{}", words) if names else sentence)
        return found


class Notes:
    def __init__(self) -> None:
        self.left_out, self.assumed = Sentences(), Sentences()
