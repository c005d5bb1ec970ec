"""TeX as MathML, which browsers draw with no script and no font from the network."""

import html
import re
import unicodedata
from collections.abc import Callable
from contextlib import suppress
from xml.etree.ElementTree import Element, tostring

from latex2mathml.converter import convert_to_element

# What JupyterLab takes for a formula. A single dollar is not matched across an empty line.
FORMULA = (
    r"(?<!\\)\$\$(?P<block>.+?)\$\$|\\\\\[(?P<brackets>.+?)\\\\\]"
    r"|(?P<environment>\\begin\{(?P<name>[a-z]+\*?)\}.*?\\end\{(?P=name)\})"
    r"|(?<!\\)\$(?P<inline>(?>\\text\{[^{}]*\}|\\.|(?!\n\s*\n)[^$])+)\$|\\\\\((?P<parentheses>.+?)\\\\\)"
)
_BRACED = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}"
_DEFINITION = re.compile(
    rf"\\((?:re)?newcommand|def|DeclareMathOperator)\*?\s*\{{?\\([a-zA-Z]+)\}}?[\[\]#\d\s]*({_BRACED})"
)
_DEEPEST = 10  # commands that are defined by others
_COLUMNS = {"align": "rl" * 6, "aligned": "rl" * 6, "split": "rl", "eqnarray": "rcl", "gather": "c", "gathered": "c"}
_KNOWN = {"equation", "array", "cases", "smallmatrix", *(f"{fence}matrix" for fence in ["", *"pbBvV"])}


def _letter(letter: str, variant: str) -> str:
    """Chromium knows no `mathvariant` but "normal", and wants Unicode's own letters."""
    name = re.sub("^(LATIN|GREEK) |LETTER ", "", unicodedata.name(letter, ""))
    style = variant.upper().replace("BOLD-", "BOLD ")
    for spelled in (f"MATHEMATICAL {style}", style.replace("FRAKTUR", "BLACK-LETTER")):
        with suppress(KeyError):
            return unicodedata.lookup(f"{spelled} {name}")
    return letter


def _plain(tex: str) -> str:
    """The same formula, in the part of TeX that the converter gets right."""
    tex = re.sub(r"(?<!\\)%.*|\\label\{.*?\}|\\no(number|tag)|\\[bB]igg?[lr]?(?=[\[\]()|]|\\[{}])", "", tex)
    tex = re.sub(r"\\text\{[^{}]*\}", lambda text: re.sub(r"\$(.*?)\$", r"}\1\\text{", text[0]), tex)
    tex = re.sub(r"\\mathrm\{([a-zA-Z]+)\}", r"\\text{\1}", tex)
    for name, columns in _COLUMNS.items():
        tex = re.sub(rf"\\begin\{{{name}\*?\}}", rf"\\begin{{array}}{{{columns}}}", tex)
        tex = re.sub(rf"\\end\{{{name}\*?\}}", r"\\end{array}", tex)
    tex = re.sub(r"\\(begin|end)\{equation\*?\}", "", tex)
    return rf"\begin{{array}}{{c}}{tex}\end{{array}}" if r"\\" in tex and not re.search("begin|substack", tex) else tex


def _mathml(tex: str, own_line: bool) -> Element:
    for name in set(re.findall(r"\\begin\{(.*?)\*?\}", tex)) - _KNOWN:
        raise ValueError(f"the environment {name} is not known")
    if (bare := re.sub(r"\\.", "", tex)).count("{") != bare.count("}"):
        raise ValueError("its braces do not match")
    root = convert_to_element(tex, display="block" if own_line else "inline")
    for element in root.iter():
        text = re.sub(r"&#x\w+;", lambda code: html.unescape(code[0]), element.text or "")
        if unknown := re.search(r"\\[a-zA-Z]+", text):
            raise ValueError(f"{unknown[0]} is not known")
        if element.get("linebreak") or (element.tag, element.text) == ("mi", "&"):
            raise ValueError("it has a line break or an & outside any table")
        if (variant := element.get("mathvariant", "normal")) != "normal":
            text = "".join(_letter(letter, variant) for letter in text)
            del element.attrib["mathvariant"]
        if element.tag == "mi" and len(text) > 1:  # a function such as log, which Chromium would run into its argument
            element.set("class", "function")
        element.text = re.sub(r"\\([%_&#$])", r"\1", text)
    del root.attrib["xmlns"]
    return root


class Formulas:
    """The formulas of one page, in order, since a command that one defines holds in those after it."""

    def __init__(self, warn: Callable[[str], None]) -> None:
        self._warn = warn
        self._commands: dict[str, str] = {}

    def _expanded(self, tex: str) -> str:
        for name, body in [*self._commands.items()] * _DEEPEST:
            arguments = rf"\s*({_BRACED}|\\[a-zA-Z]+|.)" * max(map(int, re.findall(r"#(\d)", body)), default=0)
            template = re.sub(r"#(\d)", r"\\g<\1>", body.replace("\\", r"\\"))
            tex = re.sub(rf"\\{name}(?![a-zA-Z]){arguments}", template, tex)
        return tex

    def html(self, found: re.Match[str]) -> str:
        """`found` is a match of `FORMULA`."""
        displayed = found["block"] or found["brackets"] or found["environment"]
        source = displayed or found["inline"] or found["parentheses"]
        opening_line = found.string[: found.start()].rpartition("\n")[2]
        if depth := re.match(r"[ >]*", opening_line)[0].count(">"):  # type: ignore[index]
            source = re.sub(rf"\n( *>){{1,{depth}}}", "\n", source)  # Markdown's marks of a quotation
        for kind, name, body in _DEFINITION.findall(source):
            self._commands[name] = rf"\operatorname{body}" if "Operator" in kind else body
        tex, tags = _DEFINITION.sub("", source), re.findall(r"\\tag\{(.*?)\}", source)
        tex = re.sub(r"\\tag\{(.*?)\}", r"\\qquad\\text{(\1)}" if len(tags) > 1 else "", tex)
        if not tex.strip():
            return ""
        try:
            root = _mathml(_plain(self._expanded(tex)), bool(displayed))
        except Exception as error:  # the converter has no common error class
            reason = error if type(error) is ValueError else "it could not be read"
            self._warn(f"the formula {' '.join(found[0].split())[:60]} is left as it was typed: {reason}.")
            return f'<code class="unconverted">{html.escape(found[0])}</code>'
        if re.search(rf"\\begin\{{({'|'.join(_COLUMNS)})", tex):
            root.set("class", "aligned")
        mathml, number = tostring(root, "unicode"), f"<span>({html.escape(tags[0])})</span>" if len(tags) == 1 else ""
        return f'<span class="equation">{mathml}{number}</span>' if displayed else mathml
