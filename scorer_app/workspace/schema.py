"""The workspace's tables. Step `n` takes format `n` to `n + 1`: never edit a released step."""

_VERSION_1 = (
    """CREATE TABLE nights (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        name TEXT NOT NULL,
        subject TEXT NOT NULL DEFAULT '',
        start TEXT,
        epoch_count INTEGER NOT NULL,
        synthetic INTEGER NOT NULL DEFAULT 0,
        in_training INTEGER NOT NULL DEFAULT 1,
        main_scoring_id INTEGER,
        opened_at TEXT NOT NULL
    )""",
    # `primary` gives the night its epochs; `paired` is a headband aligned to it.
    """CREATE TABLE recordings (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        night_id INTEGER NOT NULL REFERENCES nights ON DELETE CASCADE,
        place TEXT NOT NULL CHECK (place IN ('primary', 'paired', 'replaced')),
        device TEXT NOT NULL,
        path TEXT NOT NULL,
        fingerprint TEXT NOT NULL,
        digest TEXT,
        digest_stamp TEXT,
        alignment TEXT
    )""",
    "CREATE INDEX recordings_by_night ON recordings (night_id)",
    "CREATE UNIQUE INDEX one_night_a_recording ON recordings (fingerprint) WHERE place = 'primary'",
    # The last three columns repeat what the edits say, so that the night list need not read them.
    """CREATE TABLE scorings (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        night_id INTEGER NOT NULL REFERENCES nights ON DELETE CASCADE,
        name TEXT NOT NULL,
        labelled_epochs INTEGER NOT NULL DEFAULT 0,
        auto_staged INTEGER NOT NULL DEFAULT 0,
        signed_off INTEGER NOT NULL DEFAULT 0
    )""",
    "CREATE INDEX scorings_by_night ON scorings (night_id)",
    """CREATE TABLE stagings (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        night_id INTEGER NOT NULL REFERENCES nights ON DELETE CASCADE,
        made_at TEXT NOT NULL,
        model TEXT NOT NULL,
        device TEXT,
        details TEXT NOT NULL,
        stages TEXT NOT NULL,
        probabilities BLOB NOT NULL
    )""",
    "CREATE INDEX stagings_by_night ON stagings (night_id)",
    # A `scope` is a scoring's id, or 0 for what all scorings of the night share.
    """CREATE TABLE actions (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        night_id INTEGER NOT NULL REFERENCES nights ON DELETE CASCADE,
        scope INTEGER NOT NULL,
        kind TEXT NOT NULL CHECK (kind IN ('do', 'undo', 'redo', 'log')),
        target_id INTEGER,
        description TEXT NOT NULL,
        epoch INTEGER,
        author TEXT NOT NULL,
        made_at TEXT NOT NULL
    )""",
    "CREATE INDEX actions_by_night ON actions (night_id)",
    """CREATE TABLE edits (
        action_id INTEGER NOT NULL REFERENCES actions ON DELETE CASCADE,
        field TEXT NOT NULL,
        key TEXT NOT NULL,
        before TEXT,
        after TEXT
    )""",
    "CREATE INDEX edits_by_action ON edits (action_id)",
    """CREATE TRIGGER actions_stay_as_written BEFORE UPDATE ON actions
        BEGIN SELECT RAISE(ABORT, 'the history is append-only'); END""",
    """CREATE TRIGGER edits_stay_as_written BEFORE UPDATE ON edits
        BEGIN SELECT RAISE(ABORT, 'the history is append-only'); END""",
    """CREATE TABLE visits (
        night_id INTEGER NOT NULL REFERENCES nights ON DELETE CASCADE,
        author TEXT NOT NULL,
        scoring_id INTEGER NOT NULL,
        epoch INTEGER NOT NULL,
        PRIMARY KEY (night_id, author)
    )""",
    """CREATE TABLE documents (
        kind TEXT NOT NULL,
        key TEXT NOT NULL,
        value TEXT NOT NULL,
        PRIMARY KEY (kind, key)
    )""",
)

_VERSION_2 = (
    # What each epoch's signals look like. Stagings of format 1 have none.
    "ALTER TABLE stagings ADD COLUMN looks BLOB",
    """CREATE TABLE head_starts (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        night_id INTEGER NOT NULL REFERENCES nights ON DELETE CASCADE,
        details TEXT NOT NULL,
        probabilities BLOB NOT NULL
    )""",
    "CREATE INDEX head_starts_by_night ON head_starts (night_id)",
    # In blocks of epochs, so that a key writes only those that it changed.
    """CREATE TABLE learnt_probabilities (
        scoring_id INTEGER NOT NULL REFERENCES scorings ON DELETE CASCADE,
        first_epoch INTEGER NOT NULL,
        probabilities BLOB NOT NULL,
        PRIMARY KEY (scoring_id, first_epoch)
    )""",
    """CREATE TABLE read_epochs (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        scoring_id INTEGER NOT NULL REFERENCES scorings ON DELETE CASCADE,
        epoch INTEGER NOT NULL,
        stage TEXT NOT NULL
    )""",
    "CREATE INDEX read_epochs_by_scoring ON read_epochs (scoring_id)",
    # What the night list shows. It is worked out again once `stamp` no longer fits the night.
    """CREATE TABLE summaries (
        night_id INTEGER PRIMARY KEY REFERENCES nights ON DELETE CASCADE,
        stamp TEXT,
        summary TEXT
    )""",
    # The files that came in from a folder, once all their work is done, and what was said of them.
    """CREATE TABLE intakes (
        night_id INTEGER PRIMARY KEY REFERENCES nights ON DELETE CASCADE,
        fingerprints TEXT NOT NULL,
        notices TEXT NOT NULL
    )""",
    """CREATE TABLE measurements (
        recording_id INTEGER NOT NULL REFERENCES recordings ON DELETE CASCADE,
        kind TEXT NOT NULL,
        setup TEXT NOT NULL,
        details TEXT NOT NULL,
        epoch_count INTEGER NOT NULL,
        numbers BLOB NOT NULL,
        PRIMARY KEY (recording_id, kind)
    )""",
    # How often other content, such as an anonymised copy, has taken the recording's place.
    "ALTER TABLE recordings ADD COLUMN adoptions INTEGER NOT NULL DEFAULT 0",
    # A row for each import that was checked against its recording. A doubt keeps it from training.
    """CREATE TABLE import_checks (
        action_id INTEGER PRIMARY KEY REFERENCES actions ON DELETE CASCADE,
        night_id INTEGER NOT NULL,
        scoring_id INTEGER NOT NULL,
        doubt TEXT
    )""",
    "CREATE INDEX import_checks_by_night ON import_checks (night_id)",
    # A workspace in use keeps its model: a study must not change model by an update.
    """INSERT OR IGNORE INTO documents SELECT 'setting', 'activated_models', '["context"]'
        WHERE EXISTS (SELECT 1 FROM stagings)
        OR EXISTS (SELECT 1 FROM documents WHERE kind = 'model_version')""",
)

MIGRATIONS: tuple[tuple[str, ...], ...] = (_VERSION_1, _VERSION_2)
