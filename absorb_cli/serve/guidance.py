"""What the page says about choosing a model. Its questions are quoted from docs/choosing.md."""

from absorb_cli.serve.replies import Advice, Guidance, ModelGuide

OPENING = (
    "Nobody has seen the missing results, so every correction rests on an assumption about why "
    "they are missing. Choose the model before you see what it gives, and report the corrected "
    "estimate beside the uncorrected one."
)
MODELS: dict[str, ModelGuide] = {
    "significance": {
        "question": "Do eligible studies lack an outcome that they probably measured?",
        "corrects": "Results withheld for their direction or p-value, among the gaps that you "
        "list.",
        "fails": "The gaps had innocent causes: it then overcorrects. With few studies its prior "
        "does much of the work.",
    },
    "absorb": {
        "question": "Are there no gaps, but small studies show larger effects? Or does your "
        "protocol call for the paper's method?",
        "corrects": "Imprecise results that are reported only when chance pushes them one way.",
        "fails": "Results are withheld by p-value: it then removes little of the bias. It takes "
        "real differences between small and large studies for bias.",
    },
}
LIMITS = (
    "Neither can undo a reported value that was itself inflated, such as the best of several "
    "scales, or bias within the trials. Expect a partial correction; a reply from the trialists "
    "is better."
)
SIDE: Advice = {
    "question": "Is it clear which direction the trialists hoped for?",
    "advice": "higher for recovery, say, and lower for a harm. If in doubt, as between two active "
    "treatments, say unknown. The wrong side can be worse than no correction.",
}
UNPUBLISHED: Advice = {
    "question": "Do you know of studies that published nothing?",
    "advice": "Give each a row, with its size.",
}
# By `CellKind`: what happened to the result, and what the significance model takes that for.
GAPS = {
    "unreported": {"case": "Is absent, and may have been measured", "taken": "Possibly withheld"},
    "non_significant": {
        "case": "Was said only to be non-significant",
        "taken": "Withheld, with p above 0.05",
    },
    "unrelated": {"case": "Is absent for an unrelated reason", "taken": "No sign of bias"},
    "not_estimable": {"case": "Was reported, but gives no estimate", "taken": "No sign of bias"},
}
MODEL_NAMES = {
    "significance": "the significance model (our own, and not peer reviewed)",
    "absorb": "ABSORB (the paper's model)",
}
ADVICE: Guidance = {
    "opening": OPENING,
    "models": MODELS,
    "limits": LIMITS,
    "side": SIDE,
    "unpublished": UNPUBLISHED,
}
