"""The Model menu's dialogs, which do their own work beside the scoring."""
