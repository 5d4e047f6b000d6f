"""What a release said that later versions deliberately do not say.

Only a wrong result may be corrected. Each row has the release, a pattern that matches the whole
line that the test would print, and the reason.
"""
CORRECTIONS: list[tuple[str, str, str]] = [
    ("0.1.0", r"41 /v1/estimate: /warnings/not_metres is gone",
     "Both lists state feet, so the warning fired on good data. The reply's `units` says it now."),
]
