"""The loss factors as JSON."""

from contextlib import suppress

from ...data.messages import InputError
from ...models.loss_factors import FACTOR_LABELS
from ..diagnostics.loss_factors import LossAnalysis
from .writing.plain_json import Document, note_keys, plain


def document(losses: LossAnalysis) -> Document:
    corrections: Document | None = None
    with suppress(InputError):
        _, correction, source = losses.correction
        corrections = {
            "a_r": correction.a_r,
            "spectral_slope": correction.spectral_slope,
            "blue_fraction": source,
            "i_sc": losses.correction_scatter(),
        }
    return plain(
        {
            "points": len(losses.factors),
            "simulated": losses.table.simulated,
            "medians": dict.fromkeys(FACTOR_LABELS) | losses.factors.median().to_dict(),
            "fits": losses.fits(),
            "corrections": corrections,
            **note_keys(losses.all_notes()),
        }
    )
