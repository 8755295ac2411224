"""The formula for a multiplicative tariff."""

from credxl import credibility
from credxl.cells.options import NUMBER, TEXT, Option
from credxl.cells.tables import Field
from credxl.formulas.credibility.shared import EXPERIENCE_OPTIONS, FAMILY, WEIGHTS, on_groups
from credxl.formulas.declaration import OPTIONS, SHOW, Argument, Example, Formula

_CREDIBLE = "the option credible"

FORMULAS = (
    Formula(
        name="CRED_TARIFF",
        family=FAMILY,
        summary="A multiplicative tariff: a base rate and relativities, with credibility for one factor if you like.",
        arguments=(
            Argument("factors", "Each row's classes, one column per rating factor. Headings may be included."),
            Argument("ratios", "Claim frequencies, average claims or pure premiums: one column, or one per period."),
            WEIGHTS,
            SHOW,
            OPTIONS,
        ),
        options=(
            Option(
                "credible", "The factor whose classes are weighted by credibility: its heading or number.", value=TEXT
            ),
            Option(
                "variance_power",
                "1 for claim frequencies, 2 for average claims, and between for pure premiums.",
                value=NUMBER,
                default="1",
            ),
            Option("within_variance", "Replaces the estimate; poisson is for claim counts.", ("poisson",), NUMBER),
            Option("between_variance", "Replaces the estimated variance of the credible relativities.", value=NUMBER),
            *EXPERIENCE_OPTIONS,
        ),
        fields=(
            Field("factor", "column", "The factor's heading."),
            Field("class", "column", "Its classes, in order of first appearance.", lambda fit: fit.classes),
            Field("weight", "column", "The class's total weight."),
            Field("relativity", "column", "What the class multiplies the base by; 1 for a fixed factor's heaviest."),
            Field("premium", "down", "The rate for each row of the input, with data or without."),
            Field("base", "scalar", "The rate at which every relativity is 1."),
            Field("z", "down", "The credibility of each class of the credible factor.", needs=_CREDIBLE),
            Field("within_variance", "scalar", "The dispersion of ratios about their mean.", needs=_CREDIBLE),
            Field("between_variance", "scalar", "The variance of the credible factor's relativities.", needs=_CREDIBLE),
        ),
        run=on_groups(credibility.tariff),
        # Marginal totals: b and y each have 0.365 / 0.065 times the claims of a and x.
        example=Example(
            ([["a", "x"], ["a", "y"], ["b", "x"], ["b", "y"]], [[0.01], [0.055], [0.055], [0.31]]),
            [
                ["factor", "class", "weight", "relativity"],
                ["factor_1", "a", 2, 1],
                ["factor_1", "b", 2, 5.61538],
                ["factor_2", "x", 2, 1],
                ["factor_2", "y", 2, 5.61538],
            ],
            5,
        ),
    ),
)
