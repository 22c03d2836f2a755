"""Which predictors matter in clustered data, with a bound on false discoveries.

    fit = knockoffpipeline.select(frame, response="wage", cluster="nr", predictors=["union", "school"])
    fit.selection
"""

from ._errors import InputError, KnockoffError, KnockoffWarning, ToolError
from ._fit import Fit, SelectedModel
from ._select import select

__all__ = ["Fit", "InputError", "KnockoffError", "KnockoffWarning", "SelectedModel", "ToolError", "select"]
