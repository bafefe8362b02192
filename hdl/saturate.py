"""The clamp at the end of a network."""

from amaranth.hdl import Cat, Mux, Value


def saturate(value: Value, bits: int) -> Value:
    """A signed `value`, clamped to `bits` bits. It costs nothing where the value is narrow enough."""
    if len(value) <= bits:
        return value
    top, negative = value[bits - 1 :], value[-1]
    limit = Cat((~negative).replicate(bits - 1), negative)
    return Mux(top.all() | ~top.any(), value[:bits], limit).as_signed()
