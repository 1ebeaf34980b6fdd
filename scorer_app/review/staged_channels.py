"""Which channels an open night is staged from, and which likely ones are left out."""

from contextlib import suppress
from dataclasses import dataclass

from scorer_app.errors import ScorerError
from scorer_app.review.open_night import OpenNight
from scorer_app.sleep.device import Device
from scorer_app.sleep.electrodes.derivations import find_channel
from scorer_app.sleep.recording import Channel
from scorer_app.staging.channel_choice import choose_channels, left_out

_MOST_NAMED = 8


@dataclass(frozen=True)
class StagedChannels:
    """One device's part in staging."""

    device: Device
    used: list[Channel]
    left_out: dict[str, str]
    """The reason, by label."""
    is_staged: bool
    """The scoring's stages came from `used`. Otherwise the next auto-staging would use them."""

    @property
    def summary(self) -> str:
        labels = ", ".join(channel.label for channel in self.used) or "no channel"
        return (
            f"{self.device.label} {'staged' if self.is_staged else 'to be staged'} from {labels}."
        )

    @property
    def reasons(self) -> list[str]:
        """A line for each reason, with the channels that it keeps out."""
        lines = []
        for reason in dict.fromkeys(self.left_out.values()):
            labels = [label for label, why in self.left_out.items() if why == reason]
            more = f" and {len(labels) - _MOST_NAMED} more" if len(labels) > _MOST_NAMED else ""
            lines.append(f"• {', '.join(labels[:_MOST_NAMED])}{more}: {reason}")
        return lines


def staged_channels(night: OpenNight, device: Device) -> StagedChannels:
    recording, staging = night.recording(device), night.scoring.staging
    if staging and staging.device is device and not night.is_stale(staging):
        with suppress(ScorerError):
            used = [find_channel(recording, label) for label in staging.channels]
            return StagedChannels(device, used, left_out(recording, used), is_staged=True)
    used = next_channels(night, device)
    return StagedChannels(device, used, left_out(recording, used), is_staged=False)


def next_channels(night: OpenNight, device: Device) -> list[Channel]:
    """Those that auto-staging would use now; none if it would be refused."""
    try:
        return choose_channels(night.recording(device), night.stored.staging_channels(device))
    except ScorerError:
        return []
