"""The distributions that a model may name."""

import math
from abc import abstractmethod
from statistics import NormalDist
from typing import Annotated, Any, Literal, Self, TypeAlias

import numpy as np
from pydantic import BeforeValidator, Discriminator, Field, model_validator

from simopt_cli.core.arrays import Floats
from simopt_cli.core.errors import suggest
from simopt_cli.core.fields import NonNegative, Number, Positive, describe
from simopt_cli.core.schema import Schema, label, refuse, tag

Shape: TypeAlias = tuple[int, ...]


class Distribution(Schema):
    """A random quantity."""

    @abstractmethod
    def sample(self, rng: np.random.Generator, shape: Shape) -> Floats:
        """Independent draws."""

    @abstractmethod
    def quantile(self, p: float) -> float:
        """The least value that a draw stays at or below with probability `p`, in (0, 1)."""

    @property
    @abstractmethod
    def expectation(self) -> float:
        """The mean."""

    @property
    def constant(self) -> bool:
        """Whether every draw is the same."""
        return False

    def quantiles(self, count: int) -> Floats:
        """Equally likely values that stand in for the distribution in a quadrature."""
        return np.array([self.quantile((k + 0.5) / count) for k in range(count)])


class _ByMoments(Distribution):
    mean: Number = Field(description="The mean of the variable itself.")
    sd: NonNegative = Field(description="The standard deviation of the variable itself.")

    @property
    def expectation(self) -> float:
        return self.mean

    @property
    def constant(self) -> bool:
        return self.sd == 0


class Normal(_ByMoments):
    dist: Literal["normal"] = "normal"

    def sample(self, rng: np.random.Generator, shape: Shape) -> Floats:
        return rng.normal(self.mean, self.sd, shape)

    def quantile(self, p: float) -> float:
        return self.mean + self.sd * NormalDist().inv_cdf(p)


class Lognormal(_ByMoments):
    dist: Literal["lognormal"] = "lognormal"
    mean: Positive = Field(description="The mean of the variable itself.")

    @property
    def _of_logarithm(self) -> tuple[float, float]:
        variance = math.log1p((self.sd / self.mean) ** 2)
        return math.log(self.mean) - variance / 2, math.sqrt(variance)

    def sample(self, rng: np.random.Generator, shape: Shape) -> Floats:
        return rng.lognormal(*self._of_logarithm, shape)

    def quantile(self, p: float) -> float:
        mu, sigma = self._of_logarithm
        return math.exp(mu + sigma * NormalDist().inv_cdf(p))


class Gamma(_ByMoments):
    dist: Literal["gamma"] = "gamma"
    mean: Positive = Field(description="The mean of the variable itself.")

    def sample(self, rng: np.random.Generator, shape: Shape) -> Floats:
        if self.constant:
            return np.full(shape, self.mean)
        return rng.gamma((self.mean / self.sd) ** 2, self.sd**2 / self.mean, shape)

    def quantile(self, p: float) -> float:
        from scipy.special import gammaincinv

        if self.constant:
            return self.mean
        return float(gammaincinv((self.mean / self.sd) ** 2, p)) * self.sd**2 / self.mean


class Exponential(Distribution):
    dist: Literal["exponential"] = "exponential"
    mean: Positive | None = Field(None, description="The mean.")
    rate: Positive | None = Field(None, description="One over the mean.")

    @model_validator(mode="after")
    def _one_parameter(self) -> Self:
        if (self.mean is None) == (self.rate is None):
            raise ValueError("an exponential distribution takes either `mean` or `rate`.")
        return self

    @property
    def expectation(self) -> float:
        return 1 / self.rate if self.rate else self.mean or 0

    def sample(self, rng: np.random.Generator, shape: Shape) -> Floats:
        return rng.exponential(self.expectation, shape)

    def quantile(self, p: float) -> float:
        return -self.expectation * math.log1p(-p)


class _ByRange(Distribution):
    low: Number = Field(description="The least value.")
    high: Number = Field(description="The greatest value.")

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.high < self.low:
            raise refuse("high", f"must be at least `low`, which is {self.low:g}.")
        return self

    @property
    def constant(self) -> bool:
        return self.low == self.high


class Uniform(_ByRange):
    dist: Literal["uniform"] = "uniform"

    @property
    def expectation(self) -> float:
        return (self.low + self.high) / 2

    def sample(self, rng: np.random.Generator, shape: Shape) -> Floats:
        return rng.uniform(self.low, self.high, shape)

    def quantile(self, p: float) -> float:
        return self.low + p * (self.high - self.low)


class Triangular(_ByRange):
    dist: Literal["triangular"] = "triangular"
    mode: Number = Field(description="The most likely value.")

    @model_validator(mode="after")
    def _mode_inside(self) -> Self:
        if not self.low <= self.mode <= self.high:
            raise refuse("mode", f"must lie between {self.low:g} and {self.high:g}.")
        return self

    @property
    def expectation(self) -> float:
        return (self.low + self.mode + self.high) / 3

    def sample(self, rng: np.random.Generator, shape: Shape) -> Floats:
        if self.constant:
            return np.full(shape, self.low)
        return rng.triangular(self.low, self.mode, self.high, shape)

    def quantile(self, p: float) -> float:
        width, rise = self.high - self.low, self.mode - self.low
        if p * width <= rise:
            return self.low + math.sqrt(p * width * rise)
        return self.high - math.sqrt((1 - p) * width * (width - rise))


class Weibull(Distribution):
    dist: Literal["weibull"] = "weibull"
    shape: Positive = Field(description="The shape; 1 gives an exponential distribution.")
    scale: Positive = Field(description="The scale.")

    @model_validator(mode="after")
    def _has_usable_moments(self) -> Self:
        if self.shape < 0.05:
            raise refuse("shape", "must be at least 0.05, or draws grow beyond any number.")
        return self

    @property
    def expectation(self) -> float:
        return self.scale * math.gamma(1 + 1 / self.shape)

    def sample(self, rng: np.random.Generator, shape: Shape) -> Floats:
        return self.scale * rng.weibull(self.shape, shape)

    def quantile(self, p: float) -> float:
        return self.scale * math.pow(-math.log1p(-p), 1 / self.shape)


class Empirical(Distribution):
    dist: Literal["empirical"] = "empirical"
    values: list[Number] = Field(min_length=1, description="Observations, each as likely.")

    @property
    def expectation(self) -> float:
        return math.fsum(self.values) / len(self.values)

    @property
    def constant(self) -> bool:
        return min(self.values) == max(self.values)

    def sample(self, rng: np.random.Generator, shape: Shape) -> Floats:
        return rng.choice(np.array(self.values), shape)

    def quantile(self, p: float) -> float:
        return float(np.quantile(self.values, p, method="inverted_cdf"))

    def quantiles(self, count: int) -> Floats:
        return np.quantile(self.values, (np.arange(count) + 0.5) / count, method="inverted_cdf")


NAMES = (
    "normal",
    "exponential",
    "uniform",
    "triangular",
    "lognormal",
    "gamma",
    "weibull",
    "empirical",
)


def _names_a_distribution(value: Any) -> Any:
    if not isinstance(value, dict):
        raise ValueError(f"expected a number or a distribution, found {describe(value)}.")
    if "dist" not in value:
        raise ValueError(f"a distribution needs `dist`, one of {', '.join(NAMES)}.")
    if (name := value["dist"]) not in NAMES:
        raise refuse("dist", f"no distribution {describe(name)}. {suggest(str(name), NAMES)}")
    return value


def _family(value: Any) -> str:
    return label(value["dist"] if isinstance(value, dict) else value.dist)


AnyDistribution: TypeAlias = Annotated[
    Annotated[Normal, tag("normal")]
    | Annotated[Exponential, tag("exponential")]
    | Annotated[Uniform, tag("uniform")]
    | Annotated[Triangular, tag("triangular")]
    | Annotated[Lognormal, tag("lognormal")]
    | Annotated[Gamma, tag("gamma")]
    | Annotated[Weibull, tag("weibull")]
    | Annotated[Empirical, tag("empirical")],
    Discriminator(_family),
    BeforeValidator(_names_a_distribution),
]


def _number_or_distribution(value: Any) -> str:
    return label("distribution" if isinstance(value, dict | Distribution) else "number")


# An amount that is fixed or random. As noise, a bare number is a standard deviation.
Amount: TypeAlias = Annotated[
    Annotated[NonNegative, tag("number")] | Annotated[AnyDistribution, tag("distribution")],
    Discriminator(_number_or_distribution),
]


def as_noise(amount: float | Distribution) -> Distribution:
    """Spell out the short form of `noise`."""
    return amount if isinstance(amount, Distribution) else Normal(mean=0, sd=amount)
