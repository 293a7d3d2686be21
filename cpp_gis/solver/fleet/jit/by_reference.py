"""Pass a named tuple of arrays between compiled functions as one pointer.

Numba passes each array as seven words, so every call in the search would copy well over a hundred.
"""

import hashlib
from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, intrinsic, lower_getattr_generic, models, register_model

# Numba has type hints for only a part of its interface.
# mypy: disable-error-code="no-untyped-call, untyped-decorator, override"

Fields = TypeVar("Fields", bound=tuple[Any, ...])


class Reference(types.Type):
    """The type of a pointer to a named tuple, which has that tuple's attributes."""

    def __init__(self, target: Any) -> None:
        self.target = target
        # The name goes into every symbol, and that of the tuple spells out all its arrays' fields.
        digest = hashlib.sha256(str(target).encode()).hexdigest()[:16]
        super().__init__(f"Reference({digest})")

    def field(self, name: str) -> Any:
        """The type of an attribute. A tuple within the tuple is a reference too."""
        kind = self.target[self.target.fields.index(name)]
        return Reference(kind) if isinstance(kind, types.BaseNamedTuple) else kind


@register_model(Reference)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Reference) -> None:
        super().__init__(manager, kind, manager.lookup(kind.target).get_value_type().as_pointer())


@infer_getattr
class _Attributes(AttributeTemplate):
    key = Reference

    def generic_resolve(self, kind: Reference, name: str) -> Any:
        return kind.field(name)


@lower_getattr_generic(Reference)
def _attribute(context: Any, builder: Any, kind: Reference, pointer: Any, name: str) -> Any:
    address = cgutils.gep_inbounds(builder, pointer, 0, kind.target.fields.index(name))
    return address if isinstance(kind.field(name), Reference) else builder.load(address)


def _by_reference(typing_context: Any, fields: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return cgutils.alloca_once_value(builder, arguments[0])

    return Reference(fields)(fields), generate


by_reference: Callable[[Fields], Fields] = cast(Any, intrinsic(_by_reference))
"""A reference to a tuple, which is valid until the compiled function that makes it returns."""
