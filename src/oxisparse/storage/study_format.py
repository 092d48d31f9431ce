"""The format of ``studies/<study>.h5``.

`STUDY` maps the stored name of each type that a study may hold to its class and fields. Stored
names and fields never change, so that earlier files stay readable. A new field goes in `added`.
"""

from oxisparse.storage.records import Record

REFERENCE_AHI = Record("night:ReferenceAhi", "low high source", added={"rule": None})

STUDY = {
    "study": Record(
        "preprocessing.study_file:StudyFile",
        "reason input_sha256 night windows",
        added={"recorded": None, "quality": None, "cause": "", "label_fit": None},
    ),
    "night": Record(
        "night:Night",
        "spo2 start events asleep reference format channel warnings clock_s step_seconds "
        "labelled_seconds uncounted",
        added={
            "pulse": None,
            "wake_labelled": True,
            "bridged": None,
            "name": "",
            "covariates": {},
            "clock": None,
            "subject": "",
            "listing": {},
        },
    ),
    "clock": Record("night:Clock", "zone_s changes origin_s"),
    "events": Record("night:Events", "start_s end_s kind"),
    "reference-ahi": REFERENCE_AHI,
    "windows": Record("preprocessing.windows:Windows", "filtered starts seconds kinds"),
}
