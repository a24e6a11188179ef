"""Tells a word from what the wrong code page makes of one: Wałęsa from Wa³êsa, Société from SociŽtŽ."""
# not translated
# ruff: noqa: RUF001

import re

# The letters beyond ASCII that one word may mix.
_LATIN = [
    set(letters + letters.upper())
    for letters in (
        "àáâãäçèéêëìíîïñòóôõöùúûüÿœß",  # the languages of Luxembourg and its residents
        "åäæéíóöøü",  # Nordic
        "áäčďéěíĺľňóôŕřšťúůýž",  # Czech and Slovak
        "ąćęłńóśźż",  # Polish
        "čćđšž",  # South Slavic
        "áéíóöőúüű",  # Hungarian
        "ăâîşţ",  # Romanian
        "âçğıİîöşûü",  # Turkish
        "ąčęėįšųūž",  # Lithuanian
        "āčēģīķļņšūž",  # Latvian
    )
]
_OTHER = re.compile("[А-яЁёЄєІіЇїҐґЎўЂђЈјЉљЊњЋћЏџЃѓЌќЅѕ]+|[Ά-ώ]+|[א-ת]+|[ء-ي]+|[々ぁ-ー一-鿿]+|[가-힣]+")
_LETTERS = re.compile(r"[^\W\d_²³¹¼½¾ªº]+")
_L = r"[^\W\d_]"

# Letters that share their byte with another, in places where their languages don't write them.
_MISPLACED = re.compile(
    "|".join(
        [
            r"è[aeiouáéíýk]|aè\b|eè|oèn|ê[aiouóbdgk]|û[abdegksz]",  # French
            r"[b-df-hj-np-tvwxz]ï|œ(?![iudn]|ll)",
            r"á[ao]|ã(?![eios]|\b)|[bcfinpuvz]ã\b|õ(?!e)|ñ(?![aeiouáéíóú])",  # Portuguese and Spanish
            r"ì[a-z]|ò[aeou]|(?<!o)ù[a-z]",  # Italian
            r"iæ|æ[ao]|ø[aí]",  # Nordic
            r"ý(?![cmr]|\b)|[sz]ý\b|[b-df-hjkmnpstvzč][řš][b-df-hjlmnprsvz]",  # Czech
            r"ς\w",  # Greek
        ]
    )
)
_SIGNS = re.compile(
    "|".join(
        [
            r"[´\xad、。・（）「」，：]",  # anywhere
            rf"(?<!{_L})[«»„“”‚‘’–—…°·¡¿€µ]|[«»“”‘’–—…°·™®€ºª²](?!{_L})",  # at the edge of a word
            r"(?:(?<=\b\w)|(?<=qu)|(?<=ll))’|’(?=s\b|hui)|–(?=[A-Z])|(?<=m)³",  # d’Arc, Esch–Belval, Nm³
            rf"(?<!{_L})[£§±©•‰¼½¾³¹×÷№](?!{_L})",  # by themselves
        ]
    )
)


def is_spelled_well(word: str) -> bool:
    """Whether a language could write this. It knows letters and their places, and no vocabulary."""
    return word.isascii() or (keeps_to_an_alphabet(word) and not _MISPLACED.search(word.lower()))


def keeps_to_an_alphabet(word: str) -> bool:
    rest, signs = _SIGNS.subn(" ", word.replace("\xa0", " "))
    return signs < 4 and _LETTERS.sub("", rest).isascii() and all(map(_fits, _LETTERS.findall(rest)))


def is_latin(word: str) -> bool:
    return not _OTHER.search(word)


def _fits(letters: str) -> bool:
    if _has_stray_capital(letters):
        return False
    special = [letter for letter in letters if not letter.isascii()]
    only_accents = len(special) == len(letters) > 1
    in_latin = not only_accents and any(alphabet.issuperset(special) for alphabet in _LATIN)
    return in_latin or bool(_OTHER.fullmatch(letters))


def _has_stray_capital(letters: str) -> bool:
    """Small accents among capitals pass: SOCIéTé is what a program that knows only ASCII makes."""
    return any(
        letter.isupper()
        and not letter.isascii()
        and (letters[at - 1].islower() or (letters[at + 1 : at + 2].islower() and letters[at + 1] != "ß"))
        for at, letter in enumerate(letters[1:], 1)
    )
