from lexdb.base import progress


def test_the_stages_of_all_steps_make_one_bar_that_never_goes_back():
    reports = []
    with progress.listening(lambda stage, done, total: reports.append((stage, done / total))):
        for number in 1, 2:
            with progress.step_of(number, 2, "working"):
                for stage in "Reading", "Counting", "Reading", "Writing":
                    list(progress.steps(stage, 3))
    stages, shares = zip(*reports, strict=True)
    assert list(dict.fromkeys(stages)) == ["Step 1 of 2: working", "Step 2 of 2: working"]
    assert list(shares) == sorted(shares)
    assert (shares[0], shares[12]) == (0, 0.5)
    assert 0.5 < shares[-1] < 1
