"""Small designs of every kind, made once for each test process."""

from functools import cache

from liftbank.design.methods import make_design
from liftbank.design.spec import Spec, full_key


@cache
def design_of(**keys):
    """`design_of(channels=4, input_bits=12)`: spec keys without their tables."""
    return make_design(spec_of(**keys))


def spec_of(**keys):
    return Spec.from_keys({full_key(key): value for key, value in keys.items()})
