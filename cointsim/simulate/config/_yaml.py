"""Reading a YAML 1.2 file safely."""

import codecs
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, YAMLError
from ruamel.yaml.nodes import MappingNode, ScalarNode

from cointsim._core.errors import ConfigError

_MOST_BYTES = 300_000
_MOST_NODES = 200_000


def read_yaml(path: Path) -> Any:
    """The file's content. Errors do not name the file; the caller does."""
    text = _text(path)
    try:
        root = YAML(typ="safe", pure=True).compose(text)
        if root is None:
            raise ConfigError("the file is empty.")
        # Counted on the node graph, where an alias is still a reference, so the refusal is immediate.
        if _expanded_size(root, {}) > _MOST_NODES:
            raise ConfigError(f"with its aliases expanded, the file has more than {_MOST_NODES:,} entries.")
        return YAML(typ="safe", pure=True).load(text)
    except YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        problem = getattr(error, "problem", None) or str(error).splitlines()[0]
        hint = " (indent with spaces, not tabs)" if "'\\t'" in problem else ""
        raise ConfigError(f"{f'line {mark.line + 1}: ' if mark else ''}{problem}{hint}.") from None
    except RecursionError:
        raise ConfigError("the file is nested too deeply, or an alias contains itself.") from None
    except ConfigError:
        raise
    except (ValueError, TypeError, AssertionError) as error:
        raise ConfigError(f"a value cannot be read: {error}.") from None


def _text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            raw = file.read(_MOST_BYTES + 1)
    except OSError as error:
        raise ConfigError(f"cannot be read: {error.strerror}.") from None
    if len(raw) > _MOST_BYTES:
        raise ConfigError(f"a config may have at most {_MOST_BYTES:,} bytes.")
    try:
        return raw.decode(
            "utf-16" if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig"
        )
    except UnicodeDecodeError as error:
        line = raw[: error.start].count(b"\n") + 1
        raise ConfigError(f"line {line} is not UTF-8 text; save the file as UTF-8.") from None


def _expanded_size(node: Any, known: dict[int, int]) -> int:
    if isinstance(node, ScalarNode):
        return 1
    if id(node) not in known:
        children = (
            [part for pair in node.value for part in pair] if isinstance(node, MappingNode) else node.value
        )
        known[id(node)] = 1 + sum(_expanded_size(child, known) for child in children)
    return known[id(node)]
