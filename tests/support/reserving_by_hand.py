"""A quarter's close in plain Python, which shares nothing with credxl. Ages and dates are in months."""

import math
from dataclasses import dataclass, field

MEASURES = ("paid", "incurred")


@dataclass
class Choices:
    """By origin's first month, and by the age at which a factor starts."""

    factors: dict = field(default_factory=dict)  # (measure, age): a number, "simple" or "latest 3"
    struck: set = field(default_factory=set)  # (measure, origin, age)
    tails: dict = field(default_factory=dict)
    weights: dict = field(default_factory=dict)  # origin: {(measure, "cl" or "bf"): weight}
    loss_ratios: dict = field(default_factory=dict)
    overrides: dict = field(default_factory=dict)


class Close:
    """`rows` are one line's movements: the accident's month, the transaction's month, paid and incurred."""

    def __init__(self, rows, premium_a_month, valued, length, choices):
        self.rows, self.valued, self.length = [row for row in rows if row[1] < valued], valued, length
        self.origins = sorted({row[0] // length * length for row in self.rows})
        self.ages = list(range(length, valued - self.origins[0] + 1, length))
        self.premium_a_month = premium_a_month
        self.factors = {measure: [self.factor(measure, age, choices) for age in self.ages[:-1]] for measure in MEASURES}
        self.tails = {measure: choices.tails.get(measure, 1) for measure in MEASURES}
        self.overrides = dict(choices.overrides)
        usual = {("paid", "cl"): 0.5, ("incurred", "cl"): 0.5}
        self.weights = {origin: dict(choices.weights.get(origin, usual)) for origin in self.origins}
        self.loss_ratios = {
            (measure, origin): choices.loss_ratios.get(origin, self.cape_cod(measure))
            for measure in MEASURES
            for origin in self.origins
        }
        self.ultimates = {origin: self.ultimate(origin, self) for origin in self.origins}
        self.unpaid = {origin: self.ultimates[origin] - self.latest("paid", origin) for origin in self.origins}

    def to_date(self, measure, origin, age):
        chosen = (row for row in self.rows if origin <= row[0] < origin + self.length and row[1] < origin + age)
        return sum(row[2 + MEASURES.index(measure)] for row in chosen)

    def latest(self, measure, origin):
        return self.to_date(measure, origin, self.valued - origin)

    def exposed(self, origin):
        return min((self.valued - origin) / self.length, 1)

    def premium(self, origin):
        return self.premium_a_month * self.length * self.exposed(origin)

    def factor(self, measure, age, choices):
        choice = choices.factors.get((measure, age))
        if isinstance(choice, float):
            return choice
        reached = [origin for origin in self.origins if origin + age + self.length <= self.valued]
        pairs = [
            (self.to_date(measure, origin, age), self.to_date(measure, origin, age + self.length))
            for origin in (reached[-3:] if choice == "latest 3" else reached)
            if (measure, origin, age) not in choices.struck
        ]
        if choice == "simple":
            return sum(end / start for start, end in pairs) / len(pairs)
        return sum(end for _, end in pairs) / sum(start for start, _ in pairs)

    def share(self, measure, age, data=None):
        """Of a whole origin's ultimate."""
        shares = [1 / (math.prod(self.factors[measure][at:]) * self.tails[measure]) for at in range(len(self.ages))]
        whole, part = divmod(min(age, self.ages[-1]), self.length)
        start = shares[whole - 1] if whole else 0
        return start + (part and (data or self).part_done(measure, whole * self.length, part) * (shares[whole] - start))

    def part_done(self, measure, age, months):
        """Of the period after an age, in its first months, among the origins that have completed it."""
        completed = [origin for origin in self.origins if origin + age + self.length <= self.valued]
        start, early, end = (
            sum(self.to_date(measure, origin, age + later) for origin in completed)
            for later in (0, months, self.length)
        )
        return min(max((early - start) / (end - start), 0), 1)

    def cape_cod(self, measure):
        used_up = sum(self.premium_a_month * self.length * self.share(measure, self.valued - at) for at in self.origins)
        return sum(self.latest(measure, origin) for origin in self.origins) / used_up

    def ultimate(self, origin, data):
        """With this close's assumptions, on the amounts of `data`, which may be a later close."""
        if origin in self.overrides:
            return self.overrides[origin]
        total = 0
        for (measure, method), weight in self.weights[origin].items():
            latest, share = (
                data.latest(measure, origin),
                self.share(measure, data.valued - origin, data) / data.exposed(origin),
            )
            expected_claims = self.loss_ratios[measure, origin] * data.premium(origin)
            total += weight * (latest / share if method == "cl" else latest + (1 - share) * expected_claims)
        return total

    def exposure_since(self, origin, later):
        if origin in self.overrides:
            return 0
        by_method = {
            (measure, method): self.loss_ratios[measure, origin] * self.premium(origin)
            if method == "bf"
            else self.latest(measure, origin) / self.share(measure, self.valued - origin) * self.exposed(origin)
            for measure, method in self.weights[origin]
        }
        level = sum(weight * by_method[key] for key, weight in self.weights[origin].items())
        return level * (later.exposed(origin) / self.exposed(origin) - 1)

    def movement(self, last):
        added = sum(last.exposure_since(origin, self) for origin in last.origins)
        again = {origin: last.ultimate(origin, self) for origin in last.origins}
        return {
            "prior_unpaid": sum(last.unpaid.values()),
            "period_paid": sum(row[2] for row in self.rows if row[1] >= last.valued),
            "new_origins": added + sum(self.ultimates[origin] for origin in self.origins if origin not in again),
            "experience": sum(again.values()) - sum(last.ultimates.values()) - added,
            "assumptions": sum(self.ultimates[origin] - again[origin] for origin in again),
        }

    def cash_flows(self, tail_years):
        """By the month in which each period ends. Payments that would be negative are left out of the pattern."""
        flows, in_tail = {}, max(1 - 1 / self.tails["paid"], 0)
        for origin, unpaid in self.unpaid.items():
            ages = [self.valued - origin]
            while ages[-1] < self.ages[-1]:
                ages.append(ages[-1] + self.length)
            shares = [max(self.share("paid", age) - self.share("paid", age - self.length), 0) for age in ages[1:]]
            periods = tail_years * 12 // self.length
            shares += [in_tail / periods] * periods
            for period, share in enumerate(shares if sum(shares) > 1e-9 else [1], start=1):
                month = period * self.length
                flows[month] = flows.get(month, 0) + unpaid * share / (sum(shares) if sum(shares) > 1e-9 else 1)
        return flows
