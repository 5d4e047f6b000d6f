"""What a release said that later versions deliberately do not say.

Only a wrong result may be corrected. Each row has the release, a pattern that matches the whole
line that the test would print, and the reason.
"""
CORRECTIONS: list[tuple[str, str, str]] = [
]
