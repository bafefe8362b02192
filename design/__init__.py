"""From a spec to filters, and from filters to an integer network."""

from typing import TYPE_CHECKING

from .errors import InputError, LiftbankError, RequirementError
from .lazy import on_demand

if TYPE_CHECKING:
    from .design import Design
    from .methods import make_design
    from .spec import Spec

__all__ = ["Design", "InputError", "LiftbankError", "RequirementError", "Spec", "make_design"]
__getattr__ = on_demand(__name__, Design="design", Spec="spec", make_design="methods")
