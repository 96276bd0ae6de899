"""What ISO 15022 allows in any message beyond one sender's manual: further options, issuers' codes and references."""

import re
from collections.abc import Iterator

from c7reports.model.messages import PART, Tag

# By a field's number and option, what follows its qualifier. FIRST, SECOND and COLUMN come from the defined form.
_OPTIONS = {
    "36": {"D": "//FIRST/SECOND"},
    "69": {"B": "//FIRST{:6!n}/SECOND{:6!n}"},
    "95": {"P": "//{COLUMN:BIC}", "Q": "//{COLUMN:4*35x}", "R": "/{COLUMN:8c/34x}", "C": "//{COLUMN:2!a}"},
    "97": {"B": "//{:4!c}/FIRST", "E": "//FIRST"},
    "98": {"A": "//FIRST", "B": "//{:4!c}", "C": "//FIRSTSECOND", "E": "//FIRSTSECOND[,{:3n}][/{:5c}]"},
}
# A field that may name the issuer of its code between the two slashes.
WITH_ISSUER = re.compile(r"((?:13B|22F|24B|25D|94B|97B|98B)::[A-Z0-9]{4}/)([A-Z0-9]{1,8})(/.*)", re.DOTALL)
_REFERENCES = "ASRF|BASK|CERT|CLCI|CLTR|CMIT|COMM|CORP|INDX|LIST|MAST|MITI|NESP|NTSP|PCTI|POOL|PREV|PROG|RELA|TRCI|TRRF"
# The standard's fields that may have no column in a definition, each after the name of its sequence.
WITHOUT_A_COLUMN = re.compile(
    f"LINK/(?:(?:22F|13A|13B)::LINK|20[CNU]::(?:{_REFERENCES}))"
    "|(?:SET|CONF)PRTY/(?:20C::PROC|95[LS]::ALTE)"
    "|(?:TRANSDET|TRADDET|CONFDET|SETTRAN|FIAC|SUBSAFE)/(?:94[BCFL]::SAFE|94L::TRAD|94L::CLEA)"
    "|FIA/90A::MRKT"
)


def other_options(tag: Tag) -> Iterator[str]:
    """Yield the notation of each option that a field's definition lacks. It fills the same columns."""
    own = tag.notations[0]
    if not (options := _OPTIONS.get(own[1:3])) or own[4:6] != "::" or not (parts := list(PART.finditer(own))):
        return
    first, second = parts[0][0], parts[1][0] if parts[1:] else "{:6!n}"
    defined = {each[3] for each in tag.notations}
    for option, form in options.items():
        if option not in defined:
            rest = form.replace("FIRST", first).replace("SECOND", second).replace("COLUMN", parts[0][1])
            yield f"{own[:3]}{option}{own[4:10]}{rest}"


def in_each_option(key: str) -> list[str]:
    """Return a key such as 95P::PSET, and the same key in the field's other options."""
    return [key, *(f"{key[:2]}{option}{key[3:]}" for option in _OPTIONS.get(key[:2], ()))]


def is_amortised(text: str) -> bool:
    """Tell whether a field is an amortised quantity, which may stand beside the face amount."""
    return text.startswith("36B:") and text[9:16] == "//AMOR/"
