"""Which of a renewal's models would have predicted the last period best, with the same trend, tariff and cap."""

from dataclasses import replace

import numpy as np

from credxl.credibility.adjustments.capping import apply_cap
from credxl.credibility.adjustments.levelling import Levelled
from credxl.credibility.renewal.candidates import Settings, models_for
from credxl.credibility.studies.validation import Validation, score
from credxl.errors import InputError
from credxl.inputs.arrays import Floats, last_true
from credxl.inputs.entries import quote


@np.errstate(all="ignore")
def compare_models(
    levelled: Levelled, weights: Floats, settings: Settings, cap: float | None, excess: str
) -> Validation:
    """Errors are in rates at the level of the period to be priced, under the user's own `weights`."""
    experience = levelled.experience
    experience.require_even_periods("Put them in order to compare the models.")
    last = int(last_true(weights.sum(axis=0) > 0))
    if not weights[:, :last].any():
        raise InputError("ratios: there is only one period, so none can be held out. Give more to compare the models.")
    earlier = replace(
        experience,
        ratios=experience.ratios[:, :last],
        weights=experience.weights[:, :last],
        periods=experience.periods[:last],
    )
    capped, actual = apply_cap(earlier, cap, excess), experience.ratios[:, last]
    if cap is not None and excess == "drop":
        actual = np.minimum(actual, cap)
    forecasts: dict[str, Floats] = {}
    messages: dict[str, str] = {}
    for name, model in models_for(len(experience.groups)).items():
        try:
            blend = model.fit(capped.experience, replace(settings, horizon=1))
            forecasts[name] = capped.restore(blend.premium) * levelled.tariff
        except InputError as error:
            forecasts[name], messages[name] = np.full(len(actual), np.nan), str(error)
    notes = [f"Method: each model fitted without period {quote(experience.periods[last])}, and scored on it."]
    return score(forecasts, messages, (actual * levelled.tariff)[:, None], weights[:, last, None], notes)
