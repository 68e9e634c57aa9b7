"""What follows a command that reads or writes a file: its name, `option=value` words and `@keyword` lists."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from pathlib import Path

from evlite.errors import EvliteError, did_you_mean, unsupported
from evlite.formats.any_reader import find_source
from evlite.formats.delimited.reader import LETTERS, ONE_COLUMN
from evlite.formats.tabular.columns import Layout, Warn
from evlite.language.words import STRING, split_commas, split_words, unquote, wildcard
from evlite.runtime.call import Call
from evlite.runtime.context import Context

TYPE_OPTION = {"type=": "the kind of file; its content decides anyway", "t=": "the same"}

DELIMITERS = {"comma": ",", "tab": "\t", "space": " ", "white": " \t", "semicolon": ";", "pipe": "|"}

_FLAGS = (
    *("byrow", "bycol", "nonames", "noid", "nomapval", "attr"),
    *("singlequote", "negparen", "allowcomma", "dropstrings", "lastcol"),  # of text files
)
_TEXT_OPTIONS = {"range": "range", "comment": "comment", "currency": "currency", "encoding": "encoding"}
_LIST_OPTIONS = {
    "names": "names",
    "descriptions": "descriptions",
    "colheadnames": "heading_roles",
    "na": "missing",
}
_COUNT_OPTIONS = {
    "skip": "skip",
    "colhead": "heading_rows",
    "firstobs": "first_observation",
    "lastobs": "last_observation",
}
# The values that describe what evlite does anyway. EViews writes these into every command that it records.
_USUAL = {
    "ftype": ("ascii",),
    "rectype": ("crlf",),
    "fieldtype": ("delim", "delimited", "undivided"),
    "eoltype": ("pad",),
    "badfield": ("na",),
    "reclines": ("1",),
}
_CHOICES = {
    "namepos": ("first", "firstatt", "last", "lastatt", "all", "none", "attonly", "discard", "custom"),
    "decimal": ("point", "comma", ".", ","),
    "dateorder": ("dmy", "mdy", "ymd"),
    "quotes": ("double", "single", "both", "none"),
    "mult": ("on", "off"),
    "emptylines": ("keep", "drop"),
}
_LACKING = (
    "informat",
    "fformat",
    "rformat",
    "cformat",
    "recfields",
    "reclen",
    "endian",
    "string",
    "table",
    "dropstrings",
    "attr",
)
_LACKING_TYPES = ("html", "odbc", "dsn", "access", "binary", "sas", "spss")
_READ_OPTIONS = (
    *_TEXT_OPTIONS,
    *_LIST_OPTIONS,
    *_COUNT_OPTIONS,
    *_USUAL,
    *_CHOICES,
    "types",
    "format",
    "delim",
    "custom",
    "scan",
    "d",
    "tabwidth",
)


@dataclass
class Description:
    file: str
    options: dict[str, str] = field(default_factory=dict)  # values keep their quotes; a flag's is ""
    lists: dict[str, list[str]] = field(default_factory=dict)  # the words after each @keyword
    generated: list[str] = field(default_factory=list)  # each @genr

    def names(self, keyword: str) -> list[str]:
        """A list of names or patterns, which may come in one quoted string."""
        return " ".join(map(unquote, self.lists.get(keyword, []))).replace(",", " ").lower().split()

    def text(self, keyword: str) -> str:
        return " ".join(self.lists.get(keyword, []))

    def keeps(self, name: str) -> bool:
        def is_in(keyword: str) -> bool:
            return any(wildcard(word).fullmatch(name) for word in self.names(keyword))

        return ("@keep" not in self.lists or is_in("@keep")) and not is_in("@drop")

    def chosen(self, names: list[str], warn: Warn) -> list[str]:
        """The names that @keep and @drop leave, in the order of @keep. Some of that list must exist."""
        if "@keep" in self.lists:
            fitting = [(word, list(filter(wildcard(word).fullmatch, names))) for word in self.names("@keep")]
            for word, fits in fitting:
                if not fits and not re.search(r"[*?]", word):
                    problem, hint = f"There is no {word.upper()} to keep.", did_you_mean(word, names)
                    if not any(found for _, found in fitting):
                        raise EvliteError(problem, hint)
                    warn(f"{problem} {hint}".strip())
            names = list(dict.fromkeys(name for _, fits in fitting for name in fits))
        return list(filter(self.keeps, names))


def describe(call: Call, keywords: str) -> Description:
    """`keywords` are the @words that this command takes."""
    allowed = keywords.split()
    allowed += (
        ["@keepmap", "@dropmap"] if "@keep" in allowed else []
    )  # no value map is read or written anyway
    words = split_words(re.sub(STRING + r"|\s*(=)\s*", lambda match: match[1] or match[0], call.text))
    # Some people put commas between the options.
    words = [re.sub(r"(?<!=),$", "", word) for word in words if word != ","]
    if words and words[-1].lower() == "range=":
        raise EvliteError(
            "Nothing follows range=.", 'An apostrophe starts a comment. Write: range="My Sheet!A1:C9"'
        )
    # An unquoted name may hold blanks, so it runs up to the first option.
    end = next((i for i, word in enumerate(words) if i and _ends_name(word, words[i - 1])), len(words))
    description = Description(" ".join(words[:end]).replace('"', ""))
    keyword = ""  # whose list is being read
    for word in words[end:]:
        key, _, value = word.partition("=")
        key = key.lower()
        if key in allowed:
            keyword, description.lists[key] = key, []
            if key == "@genr":
                description.generated.append("")
        elif keyword == "@genr":
            description.generated[-1] += f" {word}"
        elif keyword and _belongs(word, keyword, description.lists[keyword]):
            description.lists[keyword].append(word)
        elif key.startswith("@"):
            raise EvliteError(
                f"{call.entry.name} does not take {key}.", f"It takes {', '.join(allowed) or 'no @words'}."
            )
        else:
            description.options[key] = value
    return description


def _ends_name(word: str, before: str) -> bool:
    is_option = re.match(r"@|\w+=", word) or word.lower() in _FLAGS
    return bool(is_option or (re.search(r'"$|\.[A-Za-z]\w{1,3}$', before) and not re.search(r"[\\/.]", word)))


def _belongs(word: str, keyword: str, earlier: list[str]) -> bool:
    """Whether a word goes on the keyword's list. Samples and conditions have @words and = of their own."""
    key = word.partition("=")[0].lower()
    if keyword == "@selectif" or (keyword == "@smpl" and "if" in map(str.lower, earlier)):
        return True
    if keyword == "@smpl":
        return not (key in _FLAGS or ("=" in word and key in _READ_OPTIONS))
    if re.fullmatch(r"@\w+", key):  # any series will do for @destid, such as @year
        return keyword == "@destid" or key in ("@date", "@obsid", "@crossid", "@obsnum", "@all")
    return not (("=" in word and key.isidentifier()) or key in ("byrow", "noid", "nonames"))


def source_path(context: Context, call: Call, file: str) -> Path:
    if not file:
        raise call.usage_error(f"{call.entry.name} needs the name of a file.")
    if re.match(r"(https?|ftp)://", file, re.IGNORECASE):
        raise unsupported("Reading from the web", "Download the file, and give its path.")
    if (kind := call.option("type", "t").lower()) in _LACKING_TYPES:
        raise unsupported(f"type={kind}", "Export the data as CSV or xlsx.")
    path = find_source(file, context.input_folders, context.warn, exact=f".{kind}")
    if path.suffix.lower() == ".evwf" and file.lower().endswith((".wf1", ".wf2")):
        context.console.note(f"Reading {path.name} for {file}.")
    return path


def layout_of(context: Context, options: dict[str, str]) -> Layout:
    layout = Layout()
    for key, written in options.items():
        value = unquote(written)
        if key in _TEXT_OPTIONS:
            setattr(layout, _TEXT_OPTIONS[key], value)
        elif key in _LIST_OPTIONS:
            setattr(layout, _LIST_OPTIONS[key], _items(written))
        elif key in _COUNT_OPTIONS:
            setattr(layout, _COUNT_OPTIONS[key], count_of(context, key, value, int(key.endswith("obs"))))
        elif key in ("types", "format"):
            layout.types = _types(written)
        elif key in ("delim", "d", "custom"):
            layout.delimiters += lettered(value) if key == "custom" else delimiter_of(value)
        elif key == "tabwidth":
            layout.tab_width = count_of(context, key, value, 1)
        elif key in _CHOICES:
            _choose(layout, key, value.lower())
        elif key in _LACKING or (key in _USUAL and value.lower() not in _USUAL[key]):
            raise unsupported(f"The option {key}={value}".rstrip("="))
        elif key not in (*_USUAL, "scan", *_FLAGS):
            hint = did_you_mean(key, (*_READ_OPTIONS, *_FLAGS))
            raise EvliteError(
                f"{key} is not an option for reading a file.", hint or "Put a name with blanks in quotes."
            )
    if unquote(options.get("fieldtype", "")).lower() == "undivided":
        layout.delimiters = ONE_COLUMN
    layout.by_row = "byrow" in options
    layout.quote = "'" if "singlequote" in options else layout.quote
    layout.decimal = layout.decimal or ("." if "allowcomma" in options else "")
    if "nonames" in options:
        layout.heading_rows = 0
    return layout


def lettered(text: str) -> str:
    """Delimiters, of which t stands for a tab, s for a blank and a for every letter."""
    return "".join({"t": "\t", "s": " ", "a": LETTERS}.get(char, char) for char in text)


def delimiter_of(text: str) -> str:
    if text.lower() in ("dblspace", "dblwhite"):
        raise unsupported(f"delim={text}", "Try delim=white.")
    found = "".join(DELIMITERS.get(word.lower(), word) for word in _items(text)) if len(text) > 1 else text
    if not found or any(char.isalnum() or char in '"\r\n' for char in found):
        raise EvliteError(
            f'"{text}" is not a delimiter.', f"Use {', '.join(DELIMITERS)}, or a character in quotes."
        )
    return found


def count_of(context: Context, key: str, text: str, least: int = 0) -> int:
    number = context.number(text) if text else -1
    if not (least <= number < 2**31 and number == int(number)):
        raise EvliteError(f"{key}={text} must be a whole number, {least} or more.")
    return int(number)


def _choose(layout: Layout, key: str, value: str) -> None:
    if value not in _CHOICES[key]:
        raise EvliteError(f"{key}={value} is not an option.", f"Use {', '.join(_CHOICES[key][:9])}.")
    if key == "namepos":
        layout.name_position = "" if value == "custom" else value
    elif key == "decimal":
        layout.decimal = "," if value in ("comma", ",") else "."
    elif key == "dateorder":
        layout.date_order = value
    elif key == "quotes":
        layout.quote = {"single": "'", "double": '"', "none": ""}.get(value)
    elif key == "emptylines":
        layout.keep_empty_lines = value == "keep"
    else:
        layout.merge_delimiters = value == "on"


def _items(text: str) -> list[str]:
    """`("a", "b")`, or one value."""
    return [unquote(item) for item in (split_commas(text[1:-1]) if text[:1] + text[-1:] == "()" else [text])]


def _types(text: str) -> list[str]:
    """`(d, 3f, a)`: a letter for each column, with an optional count."""
    types = []
    for item in _items(text):
        match = re.fullmatch(r"([0-9]{0,5})([afdw]?)", item.lower())
        if re.fullmatch(r"[0-9]*(?:[aefix][0-9.]+|\(.*\))", item.lower()):
            raise unsupported("A format with widths", "Leave it out: columns that line up are found anyway.")
        if match is None:
            raise EvliteError(
                f"{item} is not a column type.", "Use f (number), a (text), d (date) or w (detect)."
            )
        types += [match[2] or "w"] * int(match[1] or 1)
    return types
