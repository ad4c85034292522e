"""Named tuples that compiled code passes as one pointer.

Numba passes a tuple as all its members, and an array as seven numbers or more. For a
solver's scratch space that is hundreds of arguments, to compile and to copy at each call.
"""

import struct
import zlib
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate

_POINTER_BYTES = struct.calcsize("P")


class Bundle(types.Type):
    """The type of a pointer to the members, which lie on the stack during a kernel's call."""

    def __init__(self, label: str, members: dict[str, Any]) -> None:
        self.label, self.members = label, members
        super().__init__(f"{label}({', '.join(f'{k}: {v}' for k, v in members.items())})")

    @property
    def mangling_args(self) -> Any:
        """Keep the names of symbols short."""
        return self.label, (zlib.crc32(self.name.encode()),)

    @property
    def size(self) -> int:
        """The bytes of the arrays and bundles within, which LLVM may safely read early."""
        words = (
            5 + 2 * kind.ndim if isinstance(kind, types.Array) else isinstance(kind, Bundle)
            for kind in self.members.values()
        )
        return _POINTER_BYTES * sum(words)


def pass_by_reference(cls: Any) -> None:
    """Make a class of named tuples a `Bundle` to compiled code."""

    def type_of(value: Any, context: Any) -> Bundle:
        members = [extending.typeof_impl(member, context) for member in value]
        return Bundle(cls.__name__, dict(zip(cls._fields, members, strict=True)))

    extending.typeof_impl.register(cls, type_of)


class _Model(extending.models.OpaqueModel):
    def from_argument(self, builder: Any, value: Any) -> Any:
        if isinstance(value, ir.Argument):
            value.attributes.dereferenceable = self.fe_type.size
            value.attributes.align = _POINTER_BYTES
        return value


class _Members(AttributeTemplate):
    key = Bundle

    def generic_resolve(self, bundle: Bundle, name: str) -> Any:  # type: ignore[override]
        return bundle.members.get(name)


def _layout(context: Any, bundle: Bundle) -> Any:
    return ir.LiteralStructType([context.get_value_type(m) for m in bundle.members.values()])


def _read_member(context: Any, builder: Any, bundle: Bundle, pointer: Any, name: str) -> Any:
    members = builder.bitcast(pointer, _layout(context, bundle).as_pointer())
    slot = cgutils.gep_inbounds(builder, members, 0, list(bundle.members).index(name))
    member = _read_constant(builder, slot)
    kind = bundle.members[name]
    if isinstance(kind, Bundle):
        for key, value in ("dereferenceable", kind.size), ("align", _POINTER_BYTES):
            member.set_metadata(key, builder.module.add_metadata([ir.IntType(64)(value)]))
    elif isinstance(kind, types.Array):
        # LLVM forgets that a shape is constant, unless it is read number by number.
        shape = context.data_model_manager[kind].get_field_position("shape")
        for axis in range(kind.ndim):
            size = _read_constant(builder, cgutils.gep_inbounds(builder, slot, 0, shape, axis))
            member = builder.insert_value(member, size, [shape, axis])
    return member


def _read_constant(builder: Any, pointer: Any) -> Any:
    """Read what never changes, so that loops need not read it again after each write."""
    value = builder.load(pointer)
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


def _unbox(bundle: Bundle, value: Any, call: Any) -> Any:
    builder, failed = call.builder, cgutils.false_bit
    members = cgutils.alloca_once(builder, _layout(call.context, bundle))
    for place, kind in enumerate(bundle.members.values()):
        item = call.pyapi.tuple_getitem(value, place)
        slot = cgutils.gep_inbounds(builder, members, 0, place)
        if isinstance(kind, types.Array) and hasattr(call.pyapi, "numba_array_adaptor"):
            # Its type is known to be right, and checks of it would be slow to compile.
            call.pyapi.numba_array_adaptor(item, builder.bitcast(slot, cgutils.voidptr_t))
        else:
            member = call.unbox(kind, item)
            builder.store(member.value, slot)
            failed = builder.or_(failed, member.is_error)
    return extending.NativeValue(builder.bitcast(members, cgutils.voidptr_t), failed)


extending.register_model(Bundle)(_Model)
extending.infer_getattr(_Members)
extending.lower_getattr_generic(Bundle)(_read_member)
extending.unbox(Bundle)(_unbox)
