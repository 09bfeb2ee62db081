import hashlib

import numpy as np

from reliabkit.model.formula import ROWS, JointFormula, Step


def test_the_table_is_the_one_that_saved_campaigns_rest_on():
    """The digest is that of the released table, which came from SciPy's and NumPy's streams."""
    table = []
    for column in [*range(70), 1000, 54321]:
        steps = [Step("number", number=float(each)) for each in (column, 0, 1)]
        uniform = JointFormula((*steps, Step("uniform-deviate", (0, 1, 2))), 0.0, "")
        table.append(uniform.chances(np.arange(1.0, ROWS + 1), 0.0)[0])
    digest = hashlib.sha256(np.array(table).astype("<f8").tobytes()).hexdigest()
    assert digest == "18614ccc8331ce32a1cbc0838b3117ff5e1549d2780627df179137b9019194d1"
