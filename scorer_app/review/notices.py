"""What a scorer should know before trusting the page."""

from collections.abc import Iterator

import numpy as np

from scorer_app.review.display.montage import Montage
from scorer_app.review.import_checks import doubt_notices
from scorer_app.review.open_night import OpenNight
from scorer_app.signals.alignment.result import describe
from scorer_app.sleep.checks.lights import with_current_advice
from scorer_app.sleep.device import Device
from scorer_app.sleep.flags import FlagReason
from scorer_app.sleep.stage import Source, Stage
from scorer_app.wording import counted, usable_percent

_POOR_SHARE = 0.7
_FAR_APART_S = 1.0


def standing_notices(night: OpenNight) -> Iterator[str]:
    """Notices of the states that hold until someone changes them."""
    if night.stored.entry.synthetic:
        yield "Synthetic night: these signals are computer-generated, not from a real person."
    if night.stored.headband_was_changed:
        yield "The headband was changed in another window. Open the night again to see it."
    pairing = night.stored.pairing
    if pairing is not None and not pairing.trusted and Device.HEADBAND in night.devices:
        yield (
            "The headband is NOT ALIGNED with the PSG, so it is not staged, exported or used for "
            "retraining. See View ▸ Alignment Panel."
        )
    if not night.scoring.blind:
        yield from doubt_notices(night.stored)
    yield from _doubts(night)
    if night.scoring.signed_off_by:
        yield f"Signed off by {night.scoring.signed_off_by}. To edit it, choose Scoring ▸ Reopen."
    if night.scoring.blind:
        yield "Scoring blind: other scorings and automatic stages are hidden."


def _doubts(night: OpenNight) -> Iterator[str]:
    """What may make the stages wrong, however sure they look."""
    pairing, found, scoring = night.stored.pairing, night.stored.found_alignment, night.scoring
    if pairing and pairing.trusted and found and found.aligned:
        apart_s = abs(pairing.clock_map.offset_s - found.clock_map.offset_s)
        if apart_s > _FAR_APART_S:
            yield f"The manual alignment differs from the automatic one by {apart_s:.1f} s."
    unreviewed = (scoring.hypnogram.sources == Source.MODEL).any()
    if scoring.staging and unreviewed and night.is_stale(scoring.staging):
        yield (
            "The recording, alignment, channels or flags have changed since staging. "
            "Auto-stage again."
        )
    elif count := _staged_off_the_head(night):
        yield (
            f"The model staged {counted(count, 'epoch')} in which the device was not worn. "
            "Auto-stage again."
        )


def _staged_off_the_head(night: OpenNight) -> int:
    """As by a release that did not know that flag, or in a model's stages that were imported."""
    staging, hypnogram = night.scoring.staging, night.scoring.hypnogram
    device = (staging and staging.device) or night.stored.primary
    if device not in night.devices or (flags := night.flags(device)) is None:
        return 0
    # A scorer may have cleared the flag of one channel, which then gave the stage.
    off = [reasons == FlagReason.OFF_THE_HEAD for reasons in flags.reasons.values()]
    if not (off := [each for each in off if each.any()]):
        return 0
    return int(np.sum(np.all(off, axis=0) & (hypnogram.sources == Source.MODEL)))


def passing_notices(night: OpenNight, montage: Montage) -> Iterator[str]:
    """Findings about the files, the traces and the staging, which need be read only once."""
    for device in night.devices:
        if (flags := night.flags(device)) is not None:
            shown = montage.shown_flags(device, flags)
            shares = {label: flags.usable_share(label) for label in shown}
            poor = [f"{name} {usable_percent(s)}" for name, s in shares.items() if s < _POOR_SHARE]
            if poor:
                yield (
                    f"{device.label} channels with a poor signal (share of the night that is "
                    f"usable): {', '.join(poor)}."
                )
    pairing, found, notices = night.stored.pairing, night.stored.found_alignment, night.notices
    if found and pairing and not pairing.by_person:
        yield from found.warnings
    if staging := night.scoring.staging:
        hypnogram = night.scoring.hypnogram
        # They are about the model's stages, so they go with the last of those.
        of_staging = () if hypnogram.by_person.all() else staging.warnings
        warnings = with_current_advice(of_staging, hypnogram)
        yield from (warning for warning in warnings if warning not in notices)
    yield from notices


def alignment_summary(night: OpenNight) -> str:
    pairing, found = night.stored.pairing, night.stored.found_alignment
    if pairing is None or not pairing.by_person:
        return found.summary if found else ""
    if pairing.trusted:
        return f"Aligned manually: {describe(pairing.clock_map)}."
    return "Manually marked as not aligned."


def progress_text(night: OpenNight) -> str:
    """How finished a scoring is, for whoever is about to send it on."""
    scoring, hypnogram = night.scoring, night.scoring.hypnogram
    counts = {
        "Automatic stages not yet reviewed": int((hypnogram.sources == Source.MODEL).sum()),
        "Unscored epochs": int((hypnogram.stages == Stage.UNSCORED).sum()),
        "Marked unsure": len(scoring.unsure),
    }
    rest = "".join(f" {what}: {count}." for what, count in counts.items() if count)
    reviewed = f"{hypnogram.by_person.sum()} of {len(hypnogram)} epochs have been reviewed."
    return "\n\n".join([reviewed + rest, *_doubts(night)])
