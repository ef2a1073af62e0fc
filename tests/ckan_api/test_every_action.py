import ast
import re
from pathlib import Path

from apps.ckan_api.protocol.registry import all_actions
from tests.ckan_api.test_follows import KINDS


def called_names(source):
    """As `ckan.name(...)`, as the first argument of `send`, or once for each kind. A refusal alone does not count."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Call) and isinstance(node.func, ast.Attribute):
            yield node.func.attr
            if node.func.attr == "send" and node.args and isinstance(node.args[0], ast.Constant):
                yield node.args[0].value
        if isinstance(node, ast.Call) and ast.unparse(node.func) == "getattr":
            spelled = re.fullmatch(r"f'(\w*)\{\w+\}(\w*)'", ast.unparse(node.args[1]))
            yield from (f"{spelled[1]}{kind}{spelled[2]}" for kind in KINDS if spelled)


def test_every_action_is_called_by_name_in_some_test():
    called = {name for path in Path(__file__).parent.rglob("*.py") for name in called_names(path.read_text())}
    assert sorted(all_actions().keys() - called) == []
