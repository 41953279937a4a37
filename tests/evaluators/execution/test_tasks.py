from hypothesis import given
from hypothesis import strategies as st

from hazardbench.evaluators.execution.cache import Cache
from hazardbench.evaluators.execution.tasks import Tasks

A, B = ("loss", "a"), ("loss", "b")


def run(tasks, parts, numbers=range(10), size=4):
    """What comes out, and what had to be worked out."""
    asked = []

    def work(chunk, lacking):
        asked.extend((chunk.start, name) for _, name in lacking)
        return [name.encode() + bytes(chunk) for _, name in lacking]

    return list(tasks.run("", work, parts, numbers, size)), asked


@given(st.integers(0, 50), st.integers(1, 50), st.integers(1, 20))
def test_chunks_cover_the_numbers_and_end_at_multiples(start, count, size):
    numbers = range(start, start + count)
    chunks = [chunk for chunk, _ in run(Tasks(), {A: None}, numbers, size)[0]]
    assert [number for chunk in chunks for number in chunk] == list(numbers)
    assert all(chunk.stop % size == 0 and len(chunk) <= size for chunk in chunks[:-1])


def test_only_what_the_cache_lacks_is_worked_out(tmp_path):
    tasks = Tasks(cache=Cache(tmp_path))
    run(tasks, {A: "1"})
    found, asked = run(tasks, {B: "2", A: "1"})
    assert (found, asked) == (run(Tasks(), {A: "1", B: "2"})[0], [(0, "b"), (4, "b"), (8, "b")])
    assert len(run(tasks, {A: "changed"})[1]) == 3
    assert [len(run(tasks, {A: None})[1]) for _ in range(2)] == [3, 3]


def test_an_entry_that_was_cut_short_or_changed_is_not_used(tmp_path):
    tasks = Tasks(cache=Cache(tmp_path))
    whole, _ = run(tasks, {A: "1"})
    first, second, _ = tmp_path.iterdir()
    first.write_bytes(first.read_bytes()[:-1])
    second.write_bytes(second.read_bytes()[:-1] + b"?")
    found, asked = run(tasks, {A: "1"})
    assert (found, len(asked)) == (whole, 2)
