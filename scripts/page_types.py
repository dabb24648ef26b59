"""Write types/server.d.ts: the routes' replies and edits, for TypeScript to check the page by."""

import json
from pathlib import Path

from msgspec import inspect

from absorb_cli.serve import replies
from absorb_cli.serve.edits.applying import AnyEdit, FieldEdit

TARGET = Path(__file__).resolve().parent.parent / "types" / "server.d.ts"
_OPENING = "// Written by scripts/page_types.py from absorb_cli/serve/replies.py: run `make types`."
_PLAIN = {
    inspect.AnyType: "unknown",
    inspect.BoolType: "boolean",
    inspect.FloatType: "number",
    inspect.IntType: "number",
    inspect.NoneType: "null",
    inspect.StrType: "string",
}
_ALIASES = {"Edit": inspect.type_info(AnyEdit), "FieldEdit": inspect.type_info(FieldEdit)}


def declarations() -> str:
    shapes = [each for each in vars(replies).values() if getattr(each, "__total__", False)]
    records = [*inspect.multi_type_info(shapes), *_ALIASES["Edit"].types]
    lines = [line for record in records for line in _interface(record)]
    for name, union in _ALIASES.items():
        lines += [f"type {name} =", *(f"  | {each}" for each in sorted(map(_written, union.types)))]
    body = [f"  {line}" for line in lines]
    return "\n".join([_OPENING, "declare namespace Server {", *body, "}", ""])


def _interface(record) -> list[str]:
    lines = [f"kind: {json.dumps(record.tag)};"] if isinstance(record, inspect.StructType) else []
    lines += [
        f"{each.name}{'' if each.required else '?'}: {_written(each.type)};"
        for each in sorted(record.fields, key=lambda each: each.name)
    ]
    return [f"interface {record.cls.__name__} {{", *(f"  {line}" for line in lines), "}"]


def _written(kind) -> str:
    match kind:
        case inspect.TypedDictType(cls=cls) | inspect.StructType(cls=cls):
            return cls.__name__
        case inspect.UnionType(types=types):
            members = sorted(set(map(_written, types)))
            for name, union in _ALIASES.items():
                if members == sorted(map(_written, union.types)):
                    return name
            return " | ".join(members)
        case inspect.ListType(item_type=item) | inspect.VarTupleType(item_type=item):
            return f"Array<{_written(item)}>"
        case inspect.TupleType(item_types=items):
            return f"[{', '.join(map(_written, items))}]"
        case inspect.DictType(value_type=value):
            return f"Record<string, {_written(value)}>"
        case inspect.LiteralType(values=values) | inspect.EnumType(cls=values):
            return " | ".join(sorted(map(json.dumps, values)))
    return _PLAIN[type(kind)]


if __name__ == "__main__":
    TARGET.write_text(declarations(), encoding="utf-8")
