"""The choices on the Renewal sheet, and the options of CRED_RENEWAL that they become."""

from collections.abc import Mapping
from typing import NamedTuple

from credxl.cells.options import read_options
from credxl.credibility.adjustments.capping import EXCESSES
from credxl.credibility.renewal.candidates import MODELS, models_for
from credxl.formulas.credibility.renewal import RENEWAL
from credxl.workbooks.writing.page import GENERAL, SHARE, Page


class _Setting(NamedTuple):
    option: str
    caption: str
    hint: str
    form: str = GENERAL
    default: object = None


_SETTINGS = (
    _Setting("model", "Model", "See which predicted best"),
    _Setting("trend", "Trend", "A period, such as 3%", SHARE),
    _Setting("horizon", "Periods ahead", "From middle to middle", default=1),
    _Setting("cap", "Cap", "On a ratio, or times the tariff"),
    _Setting("excess", "Losses above the cap", "Scale, spread or drop", default="scale"),
    _Setting("target_change", "Target change", "On the current rates", SHARE),
    _Setting("balance", "Or target mean rate", "Per unit of next weight"),
    _Setting("max_change", "Largest change", "For one risk, such as 15%", SHARE),
    _Setting("epsilon", "Doubt in the prior", "For the bounds", "0%", 0.1),
    _Setting("collective", "Collective rate", "Blank: estimated"),
    _Setting("k", "Weight for 50% credibility", "k, in place of the variances"),
    _Setting("within_variance", "Variance within risks", "A number, or poisson"),
    _Setting("between_variance", "Variance between risks", "Blank: estimated"),
    _Setting("variance_power", "Variance power", "Tariff: 1 counts, 2 sizes", default=1),
)
FIRST_ROW, LAST_ROW = 6, 5 + len(_SETTINGS)


def read_settings(text: str) -> dict[str, object]:
    names = {setting.option for setting in _SETTINGS}
    declared = [option for option in RENEWAL.options if option.name in names]
    return {name: value for name, (value, _) in read_options(text, declared).items()}


def add_settings(page: Page, workings: Page, given: Mapping[str, object], groups: int) -> None:
    """Also defines `renewal_options`, in the first two columns of `workings`."""
    values = {**given, "model": MODELS[str(given.get("model", "buhlmann_straub"))].title}
    page.text("A5", "Your choices", "section")
    workings.text("A4", "The options of CRED_RENEWAL", "section")
    workings.formula("A5", "reading")
    for row, setting in enumerate(_SETTINGS, start=FIRST_ROW):
        name = f"chosen_{setting.option}"
        page.text(f"A{row}", setting.caption, "label")
        page.put(f"B{row}", [[values.get(setting.option, setting.default)]], "input", setting.form)
        page.text(f"C{row}", setting.hint, "small")
        page.define(name, f"B{row}")
        workings.text(f"A{row}", setting.option)
        workings.formula(f"B{row}", f'IF({name}="","",{name})')
        if setting.option in ("model", "excess"):
            titles = [model.title for model in models_for(groups).values()]
            page.choices(f"B{row}", titles if setting.option == "model" else EXCESSES)
    workings.define("renewal_options", "A5", (len(_SETTINGS) + 1, 2))
    # One more row makes the options of the Bounds sheet.
    workings.text(f"A{LAST_ROW + 1}", "risk")
    workings.formula(f"B{LAST_ROW + 1}", "IFERROR(chosen_place,1)")
    workings.define("bounds_options", "A5", (len(_SETTINGS) + 2, 2))
