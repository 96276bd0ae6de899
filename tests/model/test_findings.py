import pickle
from datetime import date

from c7reports.model.findings import Kind, Severity

LEFT_OUT = Kind("left-out", Severity.UNCHECKED, "{subject} leaves out {count:count trade}: {numbers:list 2}")


def test_a_sentence_is_made_from_the_subject_and_the_values():
    assert str(LEFT_OUT("CE860", count=1, numbers=[7])) == "CE860 leaves out 1 trade: 7"
    assert str(LEFT_OUT("CE860", count=1200, numbers=[7, 8, 9])) == "CE860 leaves out 1,200 trades: 7, 8, ..."
    assert str(Kind("both", Severity.NOTE, "{names:join  and }")(names="ab")) == "a and b"


def test_users_text_is_no_template():
    assert str(LEFT_OUT("{count}", count=2, numbers=["{0}"])) == "{count} leaves out 2 trades: {0}"


def test_findings_are_equal_by_their_data_and_not_by_their_wording():
    reworded = Kind("left-out", Severity.UNCHECKED, "something else")
    finding = LEFT_OUT("CE860", count=1, numbers=[7], day=date(2021, 9, 29))
    assert len({finding, reworded("CE860", **finding.values), pickle.loads(pickle.dumps(finding))}) == 1
    assert finding != LEFT_OUT("CE860", count=2, numbers=[7], day=finding.day)
