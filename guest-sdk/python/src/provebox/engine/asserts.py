"""Making a plain `assert a == b` say what its two sides were."""

import ast
import builtins
from types import CodeType

from ..compare import difference

# No name in a source can be one of these.
_LEFT, _RIGHT, _EXPLAIN = "@left", "@right", "@explain"
_SIGNS: dict[type[ast.cmpop], str] = {
    ast.Eq: "==",
    ast.NotEq: "!=",
    ast.Lt: "<",
    ast.LtE: "<=",
    ast.Gt: ">",
    ast.GtE: ">=",
    ast.In: "in",
    ast.NotIn: "not in",
    ast.Is: "is",
    ast.IsNot: "is not",
}


def compile_with_values(source: str, path: str) -> CodeType:
    tree = ast.parse(source, path)
    for node in ast.walk(tree):
        if isinstance(node, ast.Assert):
            _add_message(node, path)
    return compile(ast.fix_missing_locations(tree), path, "exec", dont_inherit=True, optimize=0)


def _add_message(node: ast.Assert, path: str) -> None:
    written = f"assert {ast.unparse(node.test)}"
    match node.test:
        case ast.Tuple(elts=[_, *_]):
            why = "this `assert` is of a tuple, and cannot fail; take the parentheses away"
            raise SyntaxError(why, (path, node.lineno, node.col_offset + 1, None))
        case _ if node.msg is not None:
            pass
        case ast.Compare(left=left, ops=[sign], comparators=[right]) as comparison:
            comparison.left = ast.NamedExpr(ast.Name(_LEFT, ast.Store()), left)
            comparison.comparators = [ast.NamedExpr(ast.Name(_RIGHT, ast.Store()), right)]
            args = [ast.Constant(written), _name(_LEFT), ast.Constant(_SIGNS[type(sign)])]
            node.msg = ast.Call(_name(_EXPLAIN), [*args, _name(_RIGHT)], [])
        case _:
            node.msg = ast.Constant(written)


def _name(name: str) -> ast.expr:
    return ast.Name(name, ast.Load())


def _explain(written: str, left: object, sign: str, right: object) -> str:
    values = (
        difference(right, left) if sign == "==" else f"that is {left!r:.500} {sign} {right!r:.500}"
    )
    return f"{written}\n{values}"


setattr(builtins, _EXPLAIN, _explain)
