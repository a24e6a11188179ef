"""Finds the text in Python source: what is marked for gettext, and every literal that reads as English."""

import ast
import re
from collections.abc import Iterator
from itertools import product, takewhile

from marketportal.translating.found import Found, marked

SKIP = "# not translated"
MOST_VARIANTS = 8

Pieces = list[str | ast.expr]

# What is given to these is for a programmer or a machine.
_SILENT_CALLS = re.compile(
    r"(re|logger|logging|pgtrigger|warnings)\..*|.*\b(execute|raw|RawSQL|copy_expert|strftime|strptime|xpath|query"
    r"|exclusively|startswith|endswith|removeprefix|removesuffix|split|partition|rpartition|add_argument"
    r"|extend_schema\w*|OpenApi\w+|(Runtime|Type|Lookup|Key|Assertion|NotImplemented)Error|ImproperlyConfigured)"
)
_SILENT_KEYWORDS = {"attrs", "row_attrs", "content_type", "headers", "func", "template", "template_code"}
_LABEL_KEYWORDS = {"title", "label", "verbose_name", "subtitle", "about", "lead", "empty_label"}
_LABEL_CALLS = ("add_entry", "Todo", "heading", "Document", "Column")
_CITATION = re.compile(r"(Gas Code|Balance Manual|Reserve Rules|FSkar|Flow-Based)[0-9., ()]*")
_NOT_PROSE = re.compile(
    r"\b(SELECT|INSERT|UPDATE|DELETE|WHERE|NULL|JOIN|COPY)\b|</?\w+[ >]|\\[dswb]|\[[0-9a-zA-Z]-|%[YmdH]|\(\?"
    r"|\b(btn|text|table|form|badge|bg)-[a-z]|charset=|max-age|no-cache"
)
_FIELD = re.compile(r"\{\w*(?:[!:][^{}]*)?\}")


def texts(source: str, *, help_is_technical: bool = False) -> Iterator[Found]:
    if not any(line.startswith(SKIP) for line in source.splitlines()):
        yield from _Finder(source, help_is_technical).visit(ast.parse(source))


class _Finder:
    def __init__(self, source: str, help_is_technical: bool) -> None:
        self.skipped = {number for number, line in enumerate(source.splitlines(), 1) if SKIP in line}
        self.help_is_technical = help_is_technical

    def visit(self, node: ast.AST, *, is_label: bool = False) -> Iterator[Found]:
        if isinstance(node, ast.Assert | ast.Compare) or _is_docstring(node):
            return
        if isinstance(node, ast.Assign | ast.AnnAssign | ast.expr) and node.lineno in self.skipped:
            return
        if isinstance(node, ast.Call):
            yield from self.call(node)
        elif isinstance(node, ast.expr) and _is_text(node):
            yield from self.literal(node, is_label)
        elif isinstance(node, ast.ClassDef) and any("Choices" in ast.unparse(base) for base in node.bases):
            for member in node.body:
                match member:
                    case ast.Assign(value=ast.Tuple(elts=[*_, ast.Constant(value=str(label))])):
                        yield from [Found(label)] * (member.lineno not in self.skipped)
                    case _:
                        yield from self.visit(member)
        elif isinstance(node, ast.Assign | ast.keyword):
            name = node.arg if isinstance(node, ast.keyword) else ast.unparse(node.targets[0])
            if name not in _SILENT_KEYWORDS and not (self.help_is_technical and name == "help_text"):
                yield from self.visit(node.value, is_label=name in _LABEL_KEYWORDS)
        else:
            for child in ast.iter_child_nodes(node):
                yield from self.visit(child, is_label=is_label or isinstance(node, ast.Dict | ast.Tuple))

    def call(self, node: ast.Call) -> Iterator[Found]:
        path = ast.unparse(node.func)
        name = path.rpartition(".")[2]
        leading = [each.value for each in takewhile(_is_string, node.args)]  # type: ignore[attr-defined]
        if found := marked(name, leading):
            yield found
            return
        yield from self.visit(node.func)
        if _SILENT_CALLS.fullmatch(path):
            return
        match name, node.args:
            case "count", [_, ast.Constant(value=str(noun)), *_]:
                yield from (Found(f"{{0}} {noun}{ending}", hint="{0}: a number") for ending in ("", "s"))
                return
            case "Item" | "party", [ast.Constant(), ast.Constant(), *others]:  # named as in its rulebook
                for child in (*others, *node.keywords):
                    yield from self.visit(child)
                return
            case "flag" | "Flagged", [_, ast.Constant(value=str(code)), *_]:
                yield Found(code.replace("_", " ").capitalize(), hint="The name of a flag")
        for child in (*node.args, *node.keywords):
            yield from self.visit(child, is_label=name.endswith(_LABEL_CALLS))

    def literal(self, node: ast.expr, is_label: bool) -> Iterator[Found]:
        variants = _variants(node)
        for pieces in variants:
            values = [piece for piece in pieces if isinstance(piece, ast.expr)]
            text = "".join(piece if isinstance(piece, str) else "{}" for piece in pieces)
            if _is_prose(text, is_label):
                numbers = iter(range(len(text)))
                hint = "\n".join(f"{{{at}}}: {ast.unparse(value)[:70]}" for at, value in enumerate(values))
                yield Found(_FIELD.sub(lambda _, n=numbers: f"{{{next(n)}}}", text).strip(), hint=hint)  # type: ignore[misc]
        for value in dict.fromkeys(each for pieces in variants for each in pieces):
            if isinstance(value, ast.expr) and value is not node:
                yield from self.visit(value)


def _is_string(node: ast.AST) -> bool:
    return isinstance(node, ast.Constant) and isinstance(node.value, str)


def _is_docstring(node: ast.AST) -> bool:
    return isinstance(node, ast.Expr) and _is_string(node.value)


def _is_text(node: ast.expr) -> bool:
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add):
        return _is_text(node.left) or _is_text(node.right)
    if isinstance(node, ast.IfExp):
        return _is_text(node.body) or _is_text(node.orelse)
    return _is_string(node) or isinstance(node, ast.JoinedStr)


def _variants(node: ast.expr) -> list[Pieces]:
    """A choice between two literals inside a sentence makes two sentences."""
    match node:
        case ast.Constant(value=str(text)):
            return [[text]]
        case ast.FormattedValue(value=value):
            return _variants(value)
        case ast.IfExp(body=body, orelse=other) if _is_text(node):
            return _variants(body) + _variants(other)
        case ast.JoinedStr(values=parts):
            pass
        case ast.BinOp(left=left, right=right) if _is_text(node):
            parts = [left, right]
        case _:
            return [[node]]
    combined = [[piece for part in choice for piece in part] for choice in product(*map(_variants, parts))]
    if len(combined) <= MOST_VARIANTS:
        return combined
    return [[part.value if isinstance(part, ast.Constant | ast.FormattedValue) else part for part in parts]]  # type: ignore[misc]


def _is_prose(text: str, is_label: bool) -> bool:
    bare = _FIELD.sub("0", text).strip()
    if _NOT_PROSE.search(bare) or _CITATION.fullmatch(bare) or re.search("[àâçèéêîôù]", bare):
        return False
    words = [word for word in bare.split() if re.fullmatch(r"\(?[A-Z]?[a-z][a-z'’-]+[.,:;?!)]*", word)]
    if " " in bare:
        return bool(words) and not set(words) <= {"mHz", "Wh", "Hz"}
    return bool(words) and bare[0].isupper() and (is_label or bare.endswith("."))
