"""Splits losses into layers: from 0 to the first boundary, between boundaries, and above the last."""

from dataclasses import dataclass

import numpy as np

from lifequote.engine.arrays import Floats
from lifequote.engine.risk.aggregate import GammaMixture
from lifequote.engine.risk.counts import ClaimCount


@dataclass(frozen=True)
class Layers:
    starts: Floats
    premiums: Floats  # the expected loss in each layer
    stop_loss_premiums: Floats  # and in it with all above it
    attachment_chances: Floats  # that the layer pays anything
    overrun_chances: Floats | None  # that it pays more than its premium


def layers_of_total(total: GammaMixture, boundaries: Floats) -> Layers:
    starts = np.append(0.0, boundaries)
    premiums, stop_losses = _split(total, starts)
    return Layers(starts, premiums, stop_losses, total.survival(starts), total.survival(starts + premiums))


def layers_of_each_claim(count: ClaimCount, claim: GammaMixture, boundaries: Floats) -> Layers:
    """A sum of capped claims is not gamma, so the chance of an overrun has no closed form."""
    starts = np.append(0.0, boundaries)
    premiums, stop_losses = _split(claim, starts)
    attachments = -np.expm1([count.thinned(chance).log_chance_of_none for chance in claim.survival(starts)])
    return Layers(starts, count.mean * premiums, count.mean * stop_losses, attachments, None)


def _split(loss: GammaMixture, starts: Floats) -> tuple[Floats, Floats]:
    """A layer is a difference of what lies under its ends, or of what lies over them: the smaller keeps its digits."""
    under, over = loss.limited_mean(starts), loss.stop_loss(starts)
    between = np.where(under[1:] < over[:-1], np.diff(under), -np.diff(over))
    return np.append(np.clip(between, 0.0, np.diff(starts)), over[-1]), over
