import time


def side_by_side(repeats, **contenders):
    """The best time and the answer of each. They take turns, so that a busy moment does not favour one."""
    best, answers = dict.fromkeys(contenders, float("inf")), {}
    for _ in range(repeats):
        for name, contender in contenders.items():
            start = time.perf_counter()
            answers[name] = contender()
            best[name] = min(best[name], time.perf_counter() - start)
    return best, answers
