"""Build one module's diagram by racing several variable orders.

Turns are measured in steps of work and never in seconds, so the same order wins on every machine.
"""

from concurrent.futures import ThreadPoolExecutor

from reliabkit.common.progress import progress
from reliabkit.engine.building.builder import Builder, Piece
from reliabkit.engine.building.ordering import orders
from reliabkit.engine.building.program import Shape, program_of
from reliabkit.engine.limit import past_limit

_HEAD_START = 2**15
_SHARES = (1, 3, 6, 6)  # the leader gets a whole turn, the runner-up a third of one, and so on
_FINALISTS = 2


def build(shape: Shape, limit: int) -> Piece:
    candidates = orders(shape)
    field = [Builder(program_of(shape, next(candidates), limit))]
    work = _HEAD_START + len(field[0].program.steps)
    field[0].advance(work, limit)
    if field[0].done:
        return field[0].piece()
    for order in candidates:
        if all(order != builder.program.order for builder in field):
            field.append(Builder(program_of(shape, order, limit)))
    with ThreadPoolExecutor(1) as second_core, progress("Building", unit="steps") as bar:
        while field and not any(builder.done for builder in field):
            work += work // 4
            turns = [
                second_core.submit(builder.advance, work // share, limit)
                for builder, share in zip(field[1:], _SHARES[1:], strict=False)
            ]
            field[0].advance(work, limit)
            for turn in turns:
                turn.result()
            bar.update(work // 5)
            # One step can outweigh all the others. Of those held up by it, the least tried leads.
            field.sort(key=lambda builder: (-builder.progress, builder.work))
            if 2 * work > limit:  # memory must go to those with a chance
                del field[_FINALISTS:]
            field = [builder for builder in field if not builder.full]
    if not field:
        raise past_limit(limit)
    del field[1:]
    return field[0].piece()
