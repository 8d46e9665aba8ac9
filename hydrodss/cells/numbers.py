"""Numbers as people and agencies write them. Workbooks, the keyboard and agencies' files are all read by this."""

import re

POINT, COMMA = ".", ","
LARGEST = 1e15
LONGEST = 60  # characters

_MONEY = r"(?:US|CA?|NZ|AU?|R)?\$|[€£¥₹]"
_NUMBER = re.compile(
    rf"(?P<sign>[-+]?)(?:(?:{_MONEY}) ?(?P<inner>[-+]?))?"
    rf"(?P<digits>[0-9](?:[0-9.,' ]*[0-9.,])?|[.,][0-9]+)(?P<exponent>[eE][-+]?[0-9]+)?(?: ?(?:{_MONEY}))?"
)
_BRACKETED = re.compile(rf"({_MONEY})? ?\(([^-+()]+)\)")  # an accountant's negative
_FORMS = {
    mark: re.compile(rf"(?:[0-9]*|[1-9][0-9]{{0,2}}([{group}' ])[0-9]{{3}}(?:\1[0-9]{{3}})*)(?:[{mark}][0-9]*)?")
    for mark, group in ((POINT, COMMA), (COMMA, POINT))
}
_TYPOGRAPHY = str.maketrans({"\N{MINUS SIGN}": "-", "\N{EN DASH}": "-", "\N{RIGHT SINGLE QUOTATION MARK}": "'"})


def readings(text: str) -> dict[str, float]:
    """The number under each decimal mark that the text can have. Empty if it is no number."""
    if len(text) > LONGEST:
        return {}
    text = text.strip() if text.isascii() else " ".join(text.translate(_TYPOGRAPHY).split())
    if text.endswith(")") and (bracketed := _BRACKETED.fullmatch(text)):
        text = f"-{bracketed[2].strip()}"
    match = _NUMBER.fullmatch(text)
    if not match or (match["sign"] and match["inner"]):
        return {}
    sign, digits = match["sign"] or match["inner"] or "", match["digits"]
    found = {}
    for mark, form in _FORMS.items():
        parts = form.fullmatch(digits)
        if parts and not (parts[1] and match["exponent"]):  # 1.234E+03 has no thousands
            bare = re.sub(f"[^0-9{mark}]", "", digits).replace(mark, ".")
            found[mark] = float(sign + bare + (match["exponent"] or ""))
    return found


def doubtful_mark(text: str) -> str | None:
    """The lone separator of a text such as 1,234, which is a thousand or a little over one."""
    found = readings(text)
    if len(set(found.values())) < 2:
        return None
    return min(found, key=lambda mark: abs(found[mark]))


def mark_shown(text: str) -> str | None:
    """The decimal mark that this text proves its writer to use."""
    found = readings(text)
    return next(iter(found)) if len(found) == 1 else None
