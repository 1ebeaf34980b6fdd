"""Sleep Scorer: align, flag, auto-stage, correct and export nights of sleep EEG."""

__version__ = "0.1.0"
