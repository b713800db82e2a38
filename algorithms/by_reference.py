"""Lets compiled code take a NamedTuple of arrays as one pointer.

numba otherwise copies every field at each call and at each use of a field. With dozens of arrays,
that takes most of the time to compile, and slows small functions.
"""

from collections.abc import Iterator
from typing import Any, TypeVar

from numba import types
from numba.core import cgutils
from numba.core.imputils import impl_ret_borrowed
from numba.core.registry import cpu_target
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_getattr_generic,
    models,
    register_model,
    typeof_impl,
    unbox,
)

Kind = TypeVar("Kind", bound=type)


def by_reference(kind: Kind) -> Kind:
    """Mark a NamedTuple class whose instances are made in Python and passed to compiled code.

    Its fields are arrays, numbers, `scalars` and such tuples. Compiled code can read them by name,
    and pass the tuple on. It cannot unpack or return the tuple, and must return no part of a field.
    """
    typeof_impl.register(kind)(lambda value, context: _Reference(_tuple_type(value, context)))
    return kind


def _tuple_type(value: Any, context: Any) -> Any:
    if not isinstance(value, tuple):
        return typeof_impl(value, context)
    return types.BaseTuple.from_types([_tuple_type(item, context) for item in value], type(value))


class _Reference(types.Type):
    def __init__(self, target: Any) -> None:
        self.target, self.instance_class = target, target.instance_class
        super().__init__(f"Reference({target})")

    @property
    def key(self) -> Any:
        return self.target


@register_model(_Reference)
class _Pointer(models.PrimitiveModel):
    def __init__(self, manager: Any, reference: _Reference) -> None:
        pointer = manager.lookup(reference.target).get_value_type().as_pointer()
        super().__init__(manager, reference, pointer)

    def from_argument(self, builder: Any, argument: Any) -> Any:
        """Tell LLVM that no store changes the fields, so that it can read them before a loop."""
        argument.add_attribute("noalias")
        size = cpu_target.target_context.get_abi_sizeof(self.be_type.pointee)
        argument.attributes.dereferenceable, argument.attributes.align = size, 8
        return argument


@infer_getattr
class _FieldTypes(AttributeTemplate):
    key = _Reference

    def generic_resolve(self, reference: _Reference, name: str) -> Any:
        field = reference.target[reference.target.fields.index(name)]
        return _Reference(field) if isinstance(field, types.BaseNamedTuple) else field


@lower_getattr_generic(_Reference)
def _field(context: Any, builder: Any, reference: _Reference, pointer: Any, name: str) -> Any:
    position = reference.target.fields.index(name)
    field, address = reference.target[position], cgutils.gep_inbounds(builder, pointer, 0, position)
    if isinstance(field, types.BaseNamedTuple):
        return address
    return impl_ret_borrowed(context, builder, field, builder.load(address))


@unbox(_Reference)
def _copy_to_stack(reference: _Reference, fields: Any, c: Any) -> NativeValue:
    """The copy lasts until the call from Python returns.

    The tuple keeps its arrays alive so long, so they are borrowed and need no reference counts.
    """
    pointer = cgutils.alloca_once(c.builder, c.context.get_value_type(reference.target))
    pointer.align = 8
    borrowing = c.context.subtarget(enable_nrt=False).get_python_api(c.builder)
    cleanups, failed = [], cgutils.false_bit
    for kind, value, address in _leaves(reference.target, fields, pointer, c):
        if isinstance(kind, types.Array):
            borrowing.numba_array_adaptor(value, c.builder.bitcast(address, cgutils.voidptr_t))
            continue
        native = c.unbox(kind, value)
        c.builder.store(native.value, address)
        failed = c.builder.or_(failed, native.is_error)
        cleanups.append(native.cleanup)

    def release() -> None:
        for cleanup in filter(None, cleanups):
            cleanup()

    return NativeValue(pointer, is_error=failed, cleanup=release)


def _leaves(kind: Any, value: Any, address: Any, c: Any) -> Iterator[tuple[Any, Any, Any]]:
    """The type, the Python object and the address of each field that is not itself a tuple."""
    if not isinstance(kind, types.BaseTuple):
        yield kind, value, address
        return
    for position, field in enumerate(kind):
        place = cgutils.gep_inbounds(c.builder, address, 0, position)
        yield from _leaves(field, c.pyapi.tuple_getitem(value, position), place, c)
