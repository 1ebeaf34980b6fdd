"""The words that labs and vendors put in labels, as patterns over upper case without accents."""

from scorer_app.sleep.labels.roles import Role

LEFT = r"LEFT|LT|LINKS|LINKES?|LI|GAUCHE|SINISTR[AO]|SX|IZQ(?:UIERD[AO])?|ESQ|L|G"
RIGHT = r"RIGHT|RT|RECHTS|RECHTES?|RE|DROITE?|DESTR[AO]|DX|DT|DER(?:ECH[AO])?|DIR|R|D"

EYE = r"EOG|EYES?|AUGEN?|OEIL|YEUX|OCCHIO|OJO|OLHO|OOG|OCUL[AO]R?|(?:OUT(?:ER)? ?)?CANTHUS"
MASTOID = r"MAS(?:T(?:OIDE?)?)?"
EAR = r"(?:EAR ?(?:LOBE)?|OHR|OREILLE)"
CHIN = r"CHIN|SUBM(?:ENT[A-Z]*)?|MENT(?:AL(?:IS|E)?|ON|O)|KINN?|M[IY]LO[A-Z]*|QUEIXO|BARBILLA|HAKE"

_OXYGEN = r"S[AP] ?[O0]2|SATUR|\b(?:O2?|OX)? ?SAT\b|\b[O0]2\W*(?:SAT|MASIMO|NONIN)|OXIM|OXYGEN"
_PAP = r"(?<![A-Z])(?:[ABCEIVX]|BI)?PAP|\bMASKE?|\bPPC"
_FLOW = r"FLOW|FLUSS|\bFLUX|FLUJO|DEBIT|\bFLO?\b"
_BELTS = r"\bRIPS?\b|EFFORT|\bBELT"

# The first match counts: an impedance names its electrode, a snore its cannula, a leg its EMG.
ROLE_WORDS: tuple[tuple[Role, str], ...] = (
    (Role.IMPEDANCE, r"\bIMP(?:E|ED\w*)?\b|IMPEDAN|OHM"),
    (Role.OXIMETER_STATUS, rf"(?:{_OXYGEN}|\bOXY?|PLETH|PULSE)\W*(?:STAT|QUAL|SQI)"),
    (Role.CONTACT, r"QUALIT|\bHSI|\bOFF\b|CONTACT|HEADBAND ?ON|\bSQI\b|\bCQ\b|IS ?GOOD"),
    (
        Role.OTHER,
        r"STATUS|TRIGGER|MARKER|\bSTI\b|\b(?:DELTA|THETA|ALPHA|SIGMA|BETA|GAMMA)\b|\bBATT|PHOTIC"
        r"|\bPTT\b|TRANSIT|\bPWA\b|\bR-?RI?\b|\bHRV\b|VOLTAGE|BLOOD"
        r"|^[AN]?BP ?\d?$|BARO|AMBIENT PRES",
    ),
    (Role.MOTION, r"\bACC|GYRO|\bIMU\b|^D[XYZ]$|\b[XYZ] AXIS|ACTIVIT|GRAVIT|ELEVATION|^MOVE"),
    (Role.PLETHYSMOGRAM, r"PLETH|PLET\b|\bPLTH|PPG|PULSE?\W*WAVE|\bOXY (?:IR|R)\b"),
    (Role.PULSE, r"PULS(?!E? ?OX)|POULS|\bD?HR\b|\bH\.R\b|HEART|HRATE|^PR$|HERZFREQ|^BPM$"),
    (Role.POSITION, r"POSI[TCZ]|\b(?:B|BODY|MAN)?POS(?:ANGLE)?\b|POSTURE|^BODY$|LAGE\b"),
    (Role.LIGHT, r"LIGHT|LICHT|LUMIERE|\bLUX\b"),
    (Role.EOG, r"EOG|EYE|CANTH|\b(?:OCUL|AUGE|OEIL|YEUX|OCCHIO|OJO|OLHO|OOG)"),
    (Role.ECG, r"E[CK]G"),
    (
        Role.CHIN,
        rf"(?<!MA)CHIN|\b[LRC]?(?:EMG)?(?:{CHIN})(?:EMG)?(?![A-Z])|SUBMENT|^(?:1-2|[12]-F)$",
    ),
    (
        Role.LEG,
        r"LEG|TIB|\b[LR]AT ?\d?\b|\bTA\W?[LR]\b|\b[LR]\W?TA\b|\bPLM|JAMBE|BEIN|\bBEEN|PI?ERNA|GAMBA"
        r"|\b[DS]X\d|FOOT|FEET|GASTROC|\bEDB\b|\bLIMB|CALF|\bSHIN|THIGH"
        r"|EMG\W*(?:[LR]AT|[LR]L|TA[GD]?|AT|J[GD]|BEN)\b|\b(?:[LR]AT|[LR]L|TA)\W*EMG",
    ),
    (
        Role.ARM,
        r"(?<![A-Z])(?:[LR]|LEFT|RIGHT|FORE|UNTER|EMG)?ARM|\b[LR]?FDS|\bEDC\b|FLEX|EXTENS|BICEP"
        r"|\bBRA(?:S|CCIO|ZO)\b|\bAPB\b|EMG.*(?:HAND|FINGER|WRIST)|(?:HAND|FINGER|WRIST).*EMG",
    ),
    (
        Role.OTHER_MUSCLE,
        r"MASS[AE]T|\bMASS\b|TEMPORALIS|INTERCOS|INTER ?EMG|\b[LR]?IC\W*EMG|EMG\W*[LR]?IC\b|DIAPH"
        r"|\bSCM\b|SCALEN|DELTOID|\bNECK|SHOULD|ZYGO|CORRUG|BRUX|(?:ABD|THOR|RESP).*EMG"
        r"|EMG.*(?:ABD|THOR|RESP)",
    ),
    (Role.SNORE, r"SNOR|SCHNARCH|RONFL|RONQ|RUSSA|SNURK|\bMIC(?:RO?|ROPHONE?)?\b|NASALSN|\bPSNO"),
    (Role.CO2, r"C[O0]2|CAPNO|^CAP$"),
    (Role.SPO2, rf"{_OXYGEN}|PULSE? ?OX"),
    (
        Role.BREATHING,
        r"RESP\w*\W*(?:RATE|FREQ)|BREATH\w*\W*RATE|FLOW ?LIM|FLATTEN|INDUCTANCE|RIP\W*PHASE|LEAK"
        rf"|TIDAL|\bT ?VOL|\bRMI\b|ESOPH|^PES$|(?:{_PAP}).*VOL",
    ),
    (Role.PAP_FLOW, rf"(?:{_PAP}).*(?:{_FLOW})|(?:{_FLOW}).*(?:{_PAP})|\b[CV][- ]?FLOW?\b"),
    (Role.PAP_PRESSURE, rf"{_PAP}|\bC[- ]?PRES"),
    (Role.EFFORT_FLOW, rf"\b(?:RIP|X)\W*(?:{_FLOW})|(?:{_FLOW})\W*RIP"),
    (Role.EFFORT_SUM, r"\bX?SUM(?:ME|MA)?\b|RIPSUM"),
    (Role.CHEST, r"THOR|\bTHO\b|\bTHX\b|CHEST|RIB ?CAGE|\bTORA[CX]|BRUST"),
    (Role.ABDOMEN, r"ABD|\bADDO|BAUCH"),
    (
        Role.THERMAL_FLOW,
        r"THERM|\bTHER\b|\bTERM[IO]|\bT[- ]?FLOW?\b|FLOW\W*TH?\b|ORO\W*NASAL|\bORAL"
        r"|NASAL\W*TEMP",
    ),
    (
        Role.NASAL_PRESSURE,
        r"CANN?UL|\bPTAF|\bP[- ]?FLOW?\b|(?<![A-Z])(?:N|NAS|NASAL)?\W*PRES|NASAL ?P\b|^NP$|DRUCK",
    ),
    (Role.AIRFLOW, rf"{_FLOW}|NASAL|\bNASOR|\b(?:NEW)?AIR\b"),
    (Role.EFFORT, _BELTS),
    (Role.BREATHING, r"RESP|BREATH|\bATEM|\bATMUNG"),
    (Role.TEMPERATURE, r"\b(?:BODY)?TEMP(?:ERATUR\w*)?\b"),
    (Role.SOUND, r"SOUND|AUDIO|^NOISE (?:DB|LEVEL)"),
    (Role.OTHER, r"\bAUX"),
    (Role.EMG, r"EMG"),
)

EEG = r"EEG|^HB ?\d|^EXG|^FF$"
"""Counts only where nothing above does, since `EEG` is put before anything."""
