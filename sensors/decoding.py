"""The encoding of a text file that a person saved."""

import codecs
from pathlib import Path

from sensors.errors import InputError, SettingError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
OPENING_BYTES = 1 << 18


def detect_encoding(path: Path, stated: str | None = None) -> str:
    """The stated encoding, else the one that the file marks, else UTF-8 if it is that, else Windows-1252.

    The code pages agree on digits, so a wrong guess can garble a name but never a number.
    """
    if stated is not None:
        try:
            return codecs.lookup(stated).name
        except LookupError:
            raise SettingError(f"'{stated}' is not an encoding. Examples are utf-8 and cp1251.", "encoding") from None
    with path.open("rb") as file:
        opening = file.read(OPENING_BYTES)
    for mark, encoding in _MARKS:
        if opening.startswith(mark):
            return encoding
    if b"\0" in opening:
        for zeros, encoding in ((opening[1::2], "utf-16-le"), (opening[::2], "utf-16-be")):
            if zeros.count(0) > 0.8 * len(zeros):
                return encoding
        raise InputError(f"{path.name} is not a text file, whatever its ending says.")
    try:
        codecs.getincrementaldecoder("utf-8")().decode(opening)
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"


def read_text(path: Path) -> str:
    """The whole of a small file, such as a study file."""
    try:
        return path.read_text(encoding=detect_encoding(path))
    except UnicodeError:
        raise InputError(f"{path.name} is in an unknown encoding. Save it as UTF-8.") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
