"""Passes the kernel's state by its address.

Numba passes a tuple of arrays as seven words an array, at every call. For the whole state that is hundreds of
arguments, which slows the compiler and every call.
"""

from __future__ import annotations

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, intrinsic, lower_getattr_generic, models, register_model

from bmtsp.solver.simplex.compiling.jit import IS_COMPILED


class Reference(types.Type):
    """The Numba type of a pointer to a named tuple. A field that is itself a named tuple reads as another pointer."""

    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"{target.instance_class.__name__}Reference")

    @property
    def key(self) -> Any:
        return self.target

    def field(self, name: str) -> Any:
        member = self.target[self.target.fields.index(name)]
        return Reference(member) if isinstance(member, types.BaseNamedTuple) else member


@register_model(Reference)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, reference: Reference) -> None:
        super().__init__(manager, reference, manager.lookup(reference.target).get_value_type().as_pointer())


@infer_getattr
class _Fields(AttributeTemplate):
    key = Reference

    def generic_resolve(self, reference: Reference, name: str) -> Any:
        return reference.field(name)


@lower_getattr_generic(Reference)
def _read(context: Any, builder: Any, reference: Reference, address: Any, name: str) -> Any:
    member = cgutils.gep_inbounds(builder, address, 0, reference.target.fields.index(name))
    if isinstance(reference.field(name), Reference):
        return member
    array = builder.load(member)
    array.set_metadata("invariant.load", builder.module.add_metadata([]))  # So that loops read it only once.
    return array


@intrinsic
def _address(context: Any, target: Any) -> Any:
    def store(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = cgutils.alloca_once_value(builder, values[0])
        # An empty instruction that hides where the address came from, so that no read is moved before the store.
        return builder.asm(ir.FunctionType(address.type, [address.type]), "", "=r,0,~{memory}", [address], True)

    return Reference(target)(target), store


by_reference = _address if IS_COMPILED else lambda target: target
"""Returns a pointer to a named tuple, whose fields read as before. It lasts until the calling function returns."""
