"""The Bonus-malus sheet, for experience that is claim counts."""

from credxl.bayes.conjugate.weighted_likelihood import PRINCIPLES
from credxl.workbooks.writing.page import FACTOR, Page
from credxl.workbooks.writing.writer import Writer


def add_bonus_malus(writer: Writer) -> dict[str, str]:
    """Returns the call for its notes."""
    page = Page(
        writer,
        "Bonus-malus",
        "Bonus-malus table",
        "For Poisson claims, with a gamma prior that has the mean and the variance between risks of your counts.",
        [16, *[12] * 7],
    )
    fit = 'CRED_BS(ratios,weights,"{}",reading&"; within_variance=poisson; collective=weighted")'
    page.put("D4", [["Mean"], ["Variance"]], "label")
    page.spill("E4", fit.format("collective"), "0.00000")
    page.spill("E5", fit.format("between_variance"), "0.00000")
    page.put("A4", [["Gamma shape"], ["Gamma rate"], ["Principle"], ["Risk aversion"]], "label")
    page.formula("B4", "E4*E4/E5", FACTOR)
    page.formula("B5", "E4/E5", FACTOR)
    page.put("B6", [["net"], [None]], "input")
    page.choices("B6", PRINCIPLES)
    page.text("A9", "The premium as a share of a new policy's, by weight down and total claims across", "section")
    page.put("A10", [["Weight", *range(7)]], "input_label")
    page.put("A11", [[years] for years in range(11)], "input_label")
    years, claims = page.area("A11", (11, 1)), page.area("B10", (1, 7))
    shape, rate, principle, aversion = (page.area(f"B{row}", (1, 1)) for row in range(4, 8))
    prior = f'CRED_DIST("gamma","shape",{shape},"rate",{rate})'
    arguments = f'{years},{claims},"poisson",{prior},{principle},{aversion}'
    page.spill("B11", f"CRED_BONUS_MALUS({arguments})", "0%", (11, 7))
    return {"Bonus-malus": f'CRED_BONUS_MALUS({arguments},"notes")'}
