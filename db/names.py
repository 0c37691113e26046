"""Whether two typed names are one person's."""

import re
import unicodedata


def _words(name: str) -> list[str]:
    letters = unicodedata.normalize("NFKD", name.casefold())
    plain = "".join(each for each in letters if unicodedata.category(each) not in ("Mn", "Cf"))
    return re.findall(r"\d+|[^\W\d_]+", plain.casefold())


def same_name(first: str, second: str) -> bool:
    """The same but for letter case, accents, spacing, punctuation and the order of the words."""
    one, other = _words(first), _words(second)
    if not one or not other:
        return first.strip() == second.strip()
    return sorted(one) == sorted(other) or "".join(one) == "".join(other)


def may_be_same_person(first: str, second: str) -> bool:
    """Also where one has initials for some words, or leaves a middle name out."""
    if same_name(first, second):
        return True
    short, long = sorted((_words(first), _words(second)), key=len)
    if len(short) < 2 or [word for word in short if word.isdigit()] != [word for word in long if word.isdigit()]:
        return False
    shared = [word for word in set(short) & set(long) if len(word) > 1 and not word.isdigit()]
    if not shared:
        return False
    for word in sorted(short, key=lambda word: word not in long):  # whole words pair off before initials
        initials = (other for other in long if other[0] == word[0] and 1 in (len(word), len(other)))
        match = word if word in long else next(initials, None)
        if match is None:
            return False
        long.remove(match)
    return True
