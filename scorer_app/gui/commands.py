"""Every command of the window, with its place in the menus and its default keys."""

from enum import Enum, unique


@unique
class Command(Enum):
    """Everything that a menu or a key can do.

    The names are stored with a user's own keys: keep them.
    """

    def __init__(self, text: str, keys: str = "", checkable: bool = False) -> None:
        self.text = text
        self.default_keys = keys.split()
        self.checkable = checkable

    OPEN = "Open Night…", "Ctrl+O"
    IMPORT_FOLDER = "Import a Folder…", "Ctrl+Shift+O"
    OPEN_DEMO = "Open the Demo Night", ""
    OPEN_ACTIGRAPHY = "Open Actigraphy…", ""
    NEXT_NIGHT = "Next Night to Review", "F8 Ctrl+N"
    SUBJECT_NIGHTS = "Subject's Nights", "Ctrl+U"
    NIGHT_LIST = "Night List", "Ctrl+W"
    ADD_HEADBAND = "Add a Headband Recording…", ""
    DETACH_HEADBAND = "Detach the Headband…", ""
    IMPORT_SCORING = "Import a Hypnogram…", "Ctrl+I"
    CARRY_OVER = "Import the Headband's Own Scoring", ""
    ATTACH_ACTIGRAPHY = "Attach Actigraphy…", ""
    PLACE_ACTIGRAPHY = "Align Actigraphy…", ""
    DETACH_ACTIGRAPHY = "Detach Actigraphy", ""
    LEAVE_OUT = "Leave Out or Include Again…", ""
    NIGHT_DETAILS = "Night Details…", ""
    EXPORT = "Export Hypnogram…", "Ctrl+E"
    REPORT = "PDF Report…", "Ctrl+P"
    EXPORT_HISTORY = "Export History…", ""
    EXPORT_NIGHTS = "Export Nights…", "Ctrl+Shift+E"
    EXPORT_STATISTICS = "Export Statistics of the Selected Nights…", ""
    REMOVE_NIGHTS = "Remove the Selected Nights…", ""
    SCORER_NAME = "Scorer's Name…", ""
    SWITCH_WORKSPACE = "Open Another Workspace…", ""
    BACK_UP = "Back Up Workspace…", ""
    RESTORE = "Restore a Backup…", ""
    QUIT = "Quit", "Ctrl+Q"

    UNDO = "Undo", "Ctrl+Z"
    REDO = "Redo", "Ctrl+Shift+Z Ctrl+Y"
    STAGE_W = "W", "W 0"
    STAGE_N1 = "N1", "1"
    STAGE_N2 = "N2", "2"
    STAGE_N3 = "N3", "3"
    STAGE_R = "R", "R 5"
    STAGE_UNSCORED = "Cannot Be Scored", "X"
    CONFIRM = "Confirm the Model's Stage", "Space Return Enter"
    CLEAR = "Clear My Stage", "Del Backspace"
    UNSURE = "Mark as Unsure", "U"
    NOTE = "Note…", "T"
    EXTEND_RIGHT = "Extend the Selection Right", "Shift+Right"
    EXTEND_LEFT = "Extend the Selection Left", "Shift+Left"
    SELECT_RUN = "Select to the End of This Stage", "Shift+End"
    SELECT_ALL = "Select the Whole Night", "Ctrl+A"
    DESELECT = "Clear the Selection and Ruler", "Esc"
    LIGHTS_OFF = "Lights Off at This Epoch", ""
    LIGHTS_ON = "Lights On After This Epoch", ""
    NEW_SCORING = "New Scoring…", ""
    REVEAL = "Reveal the Other Scorings", ""
    MAKE_MAIN = "Make This the Main Scoring", ""
    REMOVE_SCORING = "Remove This Scoring", ""
    KEEP_MINE = "Resolve: Keep This Scoring's Stage", "K"
    TAKE_THEIRS = "Resolve: Use the Other Scoring's Stage", "O"
    SUMMARY = "Summary for the Report…", ""
    SIGN_OFF = "Sign Off…", ""
    REOPEN = "Reopen…", ""

    MARK_EVENTS = "Mark Events by Dragging", "E", True
    MARK_EVENT = "Mark an Event in This Epoch", "I"
    RETYPE_EVENT = "Change the Event's Type…", "Y"
    REMOVE_EVENT = "Remove the Event", ""
    EVENT_EARLIER = "Move the Event Earlier", "Ctrl+Left"
    EVENT_LATER = "Move the Event Later", "Ctrl+Right"
    ONSET_EARLIER = "Move Its Start Earlier", "Alt+Left"
    ONSET_LATER = "Move Its Start Later", "Alt+Right"
    END_EARLIER = "Move Its End Earlier", "Ctrl+Shift+Left"
    END_LATER = "Move Its End Later", "Ctrl+Shift+Right"
    NEXT_EVENT = "Next Event", "V"
    PREVIOUS_EVENT = "Previous Event", "Shift+V"
    NEXT_OF_KIND = "Next Event of This Type", "J"
    PREVIOUS_OF_KIND = "Previous Event of This Type", "Shift+J"

    NEXT = "Next Epoch", "Right"
    PREVIOUS = "Previous Epoch", "Left"
    NEXT_PAGE = "Next Page", "PgDown"
    PREVIOUS_PAGE = "Previous Page", "PgUp"
    FIRST = "First Epoch", "Home"
    LAST = "Last Epoch", "End"
    GO_TO = "Epoch or Clock Time…", "G Ctrl+G"
    NEXT_IN_QUEUE = "Next to Review", "N"
    BACK = "Back to the Previous Position", "B Shift+N"
    FOLLOW_QUEUE = "Follow the Review Queue After Scoring", "Q", True
    NEXT_LEARNT = "Next Epoch Restaged by Learning", "A"
    PREVIOUS_LEARNT = "Previous Epoch Restaged by Learning", "Shift+A"
    NEXT_CHANGE = "Next Change of Stage", "C"
    PREVIOUS_CHANGE = "Previous Change of Stage", "Shift+C"
    NEXT_FLAG = "Next Artefact Flag", "F"
    PREVIOUS_FLAG = "Previous Artefact Flag", "Shift+F"
    NEXT_DISAGREEMENT = "Next Disagreement", "D"
    PREVIOUS_DISAGREEMENT = "Previous Disagreement", "Shift+D"

    MONTAGE = "Montage…", "M"
    LARGER = "Larger Traces", "Up"
    SMALLER = "Smaller Traces", "Down"
    SHORTER_PAGE = "Shorter Page", "+ ="
    LONGER_PAGE = "Longer Page", "-"
    EPOCH_PAGE = "30-Second Page", "Ctrl+0"
    SPLIT_PAGE = "Breathing in Its Own Pane", "S", True
    SHORTER_BREATHING = "Shorter Breathing Page", "["
    LONGER_BREATHING = "Longer Breathing Page", "]"
    GUIDES = "±37.5 µV Guides", "L", True
    SHOW_STRIPS = "Strips Under the Hypnogram", "H", True
    SHOW_PROBABILITIES = "Stage Probabilities", "", True
    SHOW_OXYGEN = "SpO2", "", True
    SHOW_POSITION = "Body Position", "", True
    SHOW_EVENTS = "Events", "", True
    SHOW_LEAD_IN = "Preceding Epochs During Review", "", True
    SHOW_SPECTROGRAM = "Spectrogram", "", True
    SHOW_FLAGS = "Artefact Flags", "", True
    PANEL_REVIEW = "Review Panel", "Ctrl+1"
    PANEL_STATISTICS = "Statistics Panel", "Ctrl+2"
    PANEL_SIGNALS = "Signals Panel", "Ctrl+3"
    PANEL_EVENTS = "Events Panel", "Ctrl+4"
    PANEL_SCORINGS = "Scorings Panel", "Ctrl+5"
    PANEL_HISTORY = "History Panel", "Ctrl+6"
    PANEL_RULER = "Ruler Panel", "Ctrl+7"
    PANEL_ALIGNMENT = "Alignment Panel", "Ctrl+8"
    PANEL_MEASURES = "Measures Panel", "Ctrl+9"
    HIDE_PANELS = "Hide or Show the Panels", "P"
    LIGHT_THEME = "Light Theme", "Ctrl+T", True

    CHANNELS = "Assign Channels…", ""
    EDIT_FLAGS = "Set or Clear Artefact Flags…", "Ctrl+F"
    FLAG_RULE = "Artefact Detection…", ""
    POSITION_CODES = "Body Position Codes…", ""

    AUTO_STAGE = "Auto-Stage", "Ctrl+R"
    STAGE_HEADBAND = "Auto-Stage from the Headband", "Ctrl+Shift+R"
    OTHER_DEVICE_OPINION = "Second Opinion from the Other Device", ""
    YASA_OPINION = "Second Opinion from YASA", ""
    SPINDLES = "Suggest Spindles (YASA)", ""
    SLOW_WAVES = "Suggest Slow Waves (YASA)", ""
    STAGE_NIGHTS = "Auto-Stage the Selected Nights", ""
    LEARNING = "Learning from Corrections…", ""
    LEARN_FROM_SUBJECT = "Learn from the Subject's Other Nights", ""
    RETRAIN = "Retrain…", ""
    MODELS = "Models…", ""
    VALIDATE = "Validate…", ""

    GUIDE = "Guide", "F1"
    FIRST_STEPS = "What to Press", "", True
    KEYS = "Keys…", "Ctrl+K"
    ABOUT = "About Sleep Scorer", ""


def _span(first: Command, last: Command) -> tuple[Command, ...]:
    commands = list(Command)
    return tuple(commands[commands.index(first) : commands.index(last) + 1])


MENUS: dict[str, tuple[tuple[Command, ...], ...]] = {
    "&File": (
        _span(Command.OPEN, Command.NIGHT_LIST),
        _span(Command.ADD_HEADBAND, Command.NIGHT_DETAILS),
        _span(Command.EXPORT, Command.EXPORT_HISTORY),
        _span(Command.EXPORT_NIGHTS, Command.REMOVE_NIGHTS),
        _span(Command.SCORER_NAME, Command.RESTORE),
        (Command.QUIT,),
    ),
    "&Edit": (
        _span(Command.UNDO, Command.REDO),
        _span(Command.EXTEND_RIGHT, Command.DESELECT),
    ),
    "&Scoring": (
        _span(Command.STAGE_W, Command.STAGE_UNSCORED),
        _span(Command.CONFIRM, Command.NOTE),
        _span(Command.LIGHTS_OFF, Command.LIGHTS_ON),
        _span(Command.NEW_SCORING, Command.TAKE_THEIRS),
        _span(Command.SUMMARY, Command.REOPEN),
    ),
    "Eve&nts": (
        _span(Command.MARK_EVENTS, Command.REMOVE_EVENT),
        _span(Command.EVENT_EARLIER, Command.END_LATER),
        _span(Command.NEXT_EVENT, Command.PREVIOUS_OF_KIND),
    ),
    "&Go": (
        _span(Command.NEXT, Command.GO_TO),
        _span(Command.NEXT_IN_QUEUE, Command.PREVIOUS_LEARNT),
        _span(Command.NEXT_CHANGE, Command.PREVIOUS_DISAGREEMENT),
    ),
    "&View": (
        _span(Command.MONTAGE, Command.GUIDES),
        _span(Command.SHOW_STRIPS, Command.SHOW_FLAGS),
        _span(Command.PANEL_REVIEW, Command.HIDE_PANELS),
        (Command.LIGHT_THEME,),
    ),
    "S&ignals": (_span(Command.CHANNELS, Command.POSITION_CODES),),
    "&Model": (
        (Command.AUTO_STAGE, Command.STAGE_HEADBAND, Command.STAGE_NIGHTS),
        _span(Command.LEARNING, Command.LEARN_FROM_SUBJECT),
        _span(Command.OTHER_DEVICE_OPINION, Command.SLOW_WAVES),
        _span(Command.RETRAIN, Command.VALIDATE),
    ),
    "&Help": (_span(Command.GUIDE, Command.KEYS), (Command.ABOUT,)),
}
"""Each menu's groups of commands."""

ON_AT_FIRST = (
    Command.FIRST_STEPS,
    Command.SPLIT_PAGE,
    *_span(Command.SHOW_STRIPS, Command.SHOW_FLAGS),
)
