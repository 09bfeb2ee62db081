import re

import reliabkit as rk
from reliabkit.report import priors


def test_every_kind_of_knowledge_is_put_in_words(root):
    components = rk.load(root / "tests/files/format_1/every_key.toml").components
    of_tests = ("test_cost", "hour_cost", "test_hours", "acceleration")
    for component in components.values():
        words = priors.knowledge(component, "h").replace(",", "")
        shown = [float(number) for number in re.findall(r"\d+(?:\.\d+)?(?:e-\d+)?", words)]
        stated = [v for key, v in component.to_keys().items() if key not in of_tests]
        assert all(v in shown for v in stated if isinstance(v, float)), words
