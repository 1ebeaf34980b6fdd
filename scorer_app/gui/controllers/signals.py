"""Channels, flags and the montage."""

from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QMenu

from scorer_app.gui.actions import Handlers
from scorer_app.gui.commands import Command
from scorer_app.gui.controllers.base import Controller
from scorer_app.gui.dialogs.channels import ChannelsDialog, ChannelTable
from scorer_app.gui.dialogs.flags import DECISIONS, EditFlagsDialog, FlagRuleDialog
from scorer_app.gui.widgets.controls import without_mnemonics
from scorer_app.review.display.montage import STANDARD, Trace, standard_montage
from scorer_app.review.display.page import Row
from scorer_app.review.display.scales import is_level
from scorer_app.review.flag_rule import save_rule
from scorer_app.review.staged_channels import next_channels
from scorer_app.sleep.device import Device
from scorer_app.sleep.labels.roles import Role
from scorer_app.sleep.recording import STAGING_KINDS
from scorer_app.sleep.stage import EPOCH_S
from scorer_app.workspace.history.actions import Field
from scorer_app.workspace.scoring import span_text


class SignalCommands(Controller):
    """The commands that change the montage, the traces' size, the channels and the flags."""

    _kinds_revision: int | None = None

    def handlers(self) -> Handlers:
        return {
            Command.MONTAGE: self._edit_montage,
            Command.LARGER: partial(self.magnify, None, 1),
            Command.SMALLER: partial(self.magnify, None, -1),
            Command.CHANNELS: self._assign_channels,
            Command.EDIT_FLAGS: self._edit_flags,
            Command.FLAG_RULE: self._choose_rule,
        }

    def update_actions(self) -> None:
        # The standard montage follows the channels' kinds, also through undo.
        revision = self.session.night.stored.log.revision(Field.CHANNEL_KIND)
        changed = self._kinds_revision not in (None, revision)
        self._kinds_revision = revision
        if changed and self.session.montage.name == STANDARD:
            self.session.show_montage(standard_montage(self.session.night.recordings()))

    def magnify(self, only: Trace | None, steps: int) -> None:
        """Resize one trace or all the waves, until the night is closed or the montage saved."""
        montage, recordings = self.session.montage, self.session.night.recordings()

        def is_meant(trace: Trace) -> bool:
            channel = trace.channel_in(recordings[trace.device])
            return trace == only if only else channel is not None and not is_level(trace, channel)

        traces = (trace.magnified(steps) if is_meant(trace) else trace for trace in montage.traces)
        self.session.show_montage(replace(montage, traces=tuple(traces)))

    def trace_menu(self, row: Row, second: float) -> QMenu:
        session, menu = self.session, QMenu(self.host)
        epoch = min(max(int(second // EPOCH_S), 0), self.cursor.epoch_count - 1)
        epochs = (
            self.cursor.selection if epoch in self.cursor.selection else range(epoch, epoch + 1)
        )
        spans = {span_text(epochs): epochs, "the whole night": range(self.cursor.epoch_count)}
        for where, span in spans.items():
            submenu = menu.addMenu(f"{without_mnemonics(row.channel.label)} in {where}")
            for text, flagged in DECISIONS.items():
                # A flag on a shared reference would spread to every trace that uses it.
                labels = row.channel.stored_labels[: 1 if flagged else None]
                change = partial(
                    session.night.stored.set_flag, row.trace.device, labels, span, flagged
                )
                submenu.addAction(text, partial(session.edit, change))
        if row.role is Role.POSITION:
            menu.addAction(self.actions[Command.POSITION_CODES])
        menu.addSeparator()
        menu.addAction("Larger", partial(self.magnify, row.trace, 1))
        menu.addAction("Smaller", partial(self.magnify, row.trace, -1))
        return menu

    def _edit_montage(self) -> None:
        session, before = self.session, self.session.montage
        recordings = session.night.recordings()
        saved = session.montages.fitting(recordings)

        def delete(name: str) -> bool:
            return session.edit(partial(session.montages.remove, name))

        from scorer_app.gui.montage.dialog import MontageDialog

        epoch = self.cursor.epoch
        dialog = MontageDialog(self.host, session.night, epoch, list(saved), before, delete)
        dialog.previewed.connect(session.show_montage)
        if not dialog.ask():
            session.show_montage(before)
            return
        montage = dialog.montage()
        session.show_montage(montage)
        session.montages.use(montage, recordings, saved)

    def _assign_channels(self) -> None:
        night = self.session.night
        tables = {device: self._channel_table(device) for device in night.devices}
        if not ChannelsDialog(self.host, tables).ask():
            return
        for device, table in tables.items():
            kinds, staging = table.kinds(), table.staging()
            self.session.edit(partial(night.stored.assign_channels, device, kinds, staging))

    def _channel_table(self, device: Device) -> ChannelTable:
        night = self.session.night
        kinds, named = night.stored.channel_kinds(device), night.stored.staging_channels(device)
        return ChannelTable(night.as_read(device), kinds, named, next_channels(night, device))

    def _edit_flags(self) -> None:
        night = self.session.night
        channels = [
            (d, c) for d in night.devices for c in night.recording(d).of_kind(*STAGING_KINDS)
        ]
        dialog = EditFlagsDialog(
            self.host, channels, self.cursor.selection, range(night.epoch_count)
        )
        if dialog.ask():
            for choice in dialog.choices():
                self.session.edit(partial(night.stored.set_flag, *choice))

    def _choose_rule(self) -> None:
        night = self.session.night
        dialog = FlagRuleDialog(self.host, night.paper_rule)
        if dialog.ask():
            save_rule(night.workspace, dialog.rule())
            night.paper_rule = dialog.rule()
            self.session.announce()
            self.session.said.emit("Auto-stage a night again to apply the new artefact detection.")
