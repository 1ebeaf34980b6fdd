"""The demo, the spectrogram and the report: CPU time, and how the models stage the demo."""

import tempfile
import time
from pathlib import Path

import numpy as np
from mne.time_frequency import psd_array_multitaper

from scorer_app.review.intake.demo import DEMO_EPOCHS, open_demo
from scorer_app.review.preparation import prepare
from scorer_app.review.report.data import report_of_night
from scorer_app.review.report.pdf import write_report
from scorer_app.signals.spectrogram import multitaper_spectrogram, spectrogram_channel
from scorer_app.signals.synthetic.night import synthetic_night
from scorer_app.signals.yasa_extra import yasa_installed
from scorer_app.sleep.stage import Stage
from scorer_app.staging.auto_stage import auto_stage
from scorer_app.staging.models import DEFAULT_MODEL, bundled_models, load_model
from scorer_app.staging.yasa_model import YasaModel
from scorer_app.workspace.workspace import Workspace


def timed(name, work, *arguments):
    began = time.process_time()
    result = work(*arguments)
    print(f"{name:<44}{time.process_time() - began:7.3f} s of CPU")
    return result


def by_mne(channel, epoch_count):
    rate = round(channel.rate_hz)
    windows = channel.read(0, epoch_count * 30 * rate).reshape(-1, 6 * rate)
    return psd_array_multitaper(windows, rate, 0.5, 25, bandwidth=1, verbose=False)


def main():
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        night = timed("Generating and opening the demo", open_demo, Workspace(folder))
        arguments = (spectrogram_channel(night.primary), night.epoch_count)
        timed("Its spectrogram", multitaper_spectrogram, *arguments)
        timed("The same windows by MNE", by_mne, *arguments)
        prepare(night)
        data = timed("Gathering its report", report_of_night, night)
        timed("Writing it, imports included", write_report, data, Path(folder, "report.pdf"))

        truth = synthetic_night(DEMO_EPOCHS).hypnogram.stages
        models = [load_model(bundled_models()[DEFAULT_MODEL])]
        for model in models + ([YasaModel()] if yasa_installed() else []):
            for device in night.devices:
                staging = auto_stage(night.trusted(device), model, flags=night.flags(device))
                stages = staging.hypnogram.stages
                share = np.mean((stages == truth)[stages != Stage.UNSCORED])
                print(f"{model.name} on the demo's {device.label}: {share:.0%} as generated")


if __name__ == "__main__":
    main()
