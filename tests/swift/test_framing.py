"""How messages are found in files, archives and folders, and what happens to broken ones."""

import gzip
import io
import re
import shutil

import pytest
from message_files import FILES, findings, line_with, messages_in, problems, rows, text
from support import CE860, run_here, zipped

import c7reports as c7
from c7reports.files import limits

PAGES = messages_in(text("mt537_pending"))
ACK = "{1:F21ABCBDEF0AXXX0001000003}{4:{177:2109291845}{451:0}}"
NAK = "{1:F21ABCBDEF0AXXX0001000003}{4:{177:2109291845}{451:1}{405:T13}}"
UNDEFINED = "{1:F01ABCBDEF0AXXX0001000009}{2:O9501845210929DAKVDEFFAXXX00010000092109291845N}{4:\n:20:X\n-}\n"


def bare(message):
    return message.partition("{4:\n")[2].partition("-}")[0]


def in_sectors(message):
    own = "\x01" + message.strip().replace("\n", "\r\n") + "\x03"
    return own + " " * (-len(own) % 512)


def without_envelope(own):
    return [row | {"sender": None, "receiver": None} for row in own]


class Trickle(io.RawIOBase):
    """A stream that cannot seek, and gives a few bytes at a time."""

    def __init__(self, data, size):
        self.data, self.size = io.BytesIO(data), size

    def readable(self):
        return True

    def readinto(self, buffer):
        return self.data.readinto(memoryview(buffer)[: self.size])


@pytest.fixture(scope="module")
def pending():
    own = rows(FILES["mt537_pending"])
    assert len(own) == 10
    return own


FRAMINGS = {
    "FIN": "".join(PAGES),
    "FIN without breaks": "".join(page.strip() for page in PAGES),
    "FIN with white space": "\n\n \t".join(page.replace("}{2:", "}\n {2:").replace("}{4:", "} {4:") for page in PAGES),
    "RJE": "$\n" + "$\n".join(PAGES) + "$",
    "RJE in one line": "$".join(page.strip() for page in PAGES),
    "DOS-PCC": "".join(map(in_sectors, PAGES)),
    "acknowledged": "".join(ACK + page for page in PAGES),
    "gateway's block": "".join(page.strip() + "{S:{COP:P}}" for page in PAGES),
    "input header": re.sub(r"\{1:.*?\}\{2:.*?\}", "{1:F01DAKVDEFFAXXX0001000001}{2:I537ABCBDEF0XXXXN}", "".join(PAGES)),
    "CR alone": "".join(PAGES).replace("\n", "\r"),
    "trailing blanks": "".join(PAGES).replace("\n", "  \n"),
}
TEXTS_ONLY = {
    "fields": "".join(map(bare, PAGES)),
    "block 4": "".join(f"{{4:\n{bare(page)}-}}\n" for page in PAGES),
    "ends only": "".join(f"{bare(page)}-}}\n" for page in PAGES),
    "RJE": "$\n".join(map(bare, PAGES)),
}


@pytest.mark.parametrize("framing", FRAMINGS)
def test_every_framing_gives_the_same_rows(framing, pending):
    assert (rows(FRAMINGS[framing]), findings(FRAMINGS[framing])) == (pending, [])


@pytest.mark.parametrize("framing", TEXTS_ONLY)
def test_text_alone_tells_its_type(framing, pending):
    assert (rows(TEXTS_ONLY[framing]), findings(TEXTS_ONLY[framing])) == (without_envelope(pending), [])


@pytest.mark.parametrize(
    "name",
    ["mt548_failing", "mt536-pending", "mt518-bond", "mt512-net-positions", "contract-notes-xetra", "mt543-file"],
)
def test_other_texts_tell_their_type(name):
    stated = rows(FILES[name])
    own = rows("".join(map(bare, messages_in(text(name)))))
    assert own == (without_envelope(stated) if "sender" in stated[0] else stated)


def test_a_confirmation_without_envelope_needs_its_type():
    own = bare(text("mt547_part"))
    with pytest.raises(c7.ReportError, match="MT544, MT545, MT546, MT547; say which with --message-type"):
        rows(own)
    assert [rows(own, message_type=each)[0]["side"] for each in ("MT545", "547")] == ["B", "S"]
    with pytest.raises(c7.ReportError, match="no message that we define"):
        rows(own, message_type="MT950")


def test_a_text_that_is_not_wanted_needs_no_type():
    assert len(rows(bare(text("mt547_part")) + text("mt536_signs"), report="MT536")) == 4


def test_a_refused_message_gives_no_rows(caplog):
    own = NAK + text("mt547_part") + text("mt548_failing")
    assert [row["message_type"] for row in rows(own)] == ["548"]
    assert "refused it (T13)" in caplog.text


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "latin-1"])
def test_encodings(encoding):
    data = text("mt547_part", "MUSTER", "MÜSTER").encode(encoding)
    assert rows(data)[0]["instrument_name"] == "MÜSTER 1 AG O.N."
    assert set(findings(data)) == {("character-set", "warning")}


def test_ebcdic_is_read_when_it_is_named(pending):
    assert rows(text("mt537_pending").encode("cp037"), input_encoding="cp037") == pending


def test_archives_and_streams(pending, tmp_path):
    data = FILES["mt537_pending"].read_bytes()
    in_two = zipped({"1.fin": PAGES[0], "readme.txt": "Two pages.", "2.fin": PAGES[1]})
    (tmp_path / "pages.zip").write_bytes(in_two)
    for source in (gzip.compress(data), in_two, tmp_path / "pages.zip", io.BytesIO(data), Trickle(data, 7)):
        assert rows(source) == pending
    assert findings(tmp_path / "pages.zip") == []
    assert findings(gzip.compress(data)[:-300])[0][1] == "error"


def test_rows_come_before_the_file_is_read_to_its_end():
    many = "".join(text("mt547_part").replace("EX54700000000001", f"M{number}") for number in range(2000)).encode()
    stream = Trickle(many, 4096)
    assert next(c7.iter_rows(stream))["message_ref"] == "M0"
    assert stream.data.tell() < len(many) / 4


def test_standard_input():
    status, output, _ = run_here("render", "-", "--to", "jsonl", stdin=FILES["mt537_pending"].read_bytes())
    assert (status, len(output.splitlines())) == (0, 10)


@pytest.mark.parametrize("framing", ["FIN without breaks", "FIN with white space", "RJE", "DOS-PCC", "acknowledged"])
def test_lines_are_those_of_the_file(framing):
    before, _, after = FRAMINGS[framing].rpartition(":98A::SETT//2021")
    own = f"{before}:98A::SETT//202113{after[2:]}"
    assert [(each.rule, each.line) for each in problems(own)] == [("message-format", before.count("\n") + 1)]


def test_lines_stay_true_far_into_a_file():
    own = "".join(text("mt547_part").replace("EX54700000000001", f"M{number}") for number in range(300))
    own += text("mt547_part", "ESET//20210929", "ESET//20210931")
    assert [each.line for each in problems(own.replace("\n", "\r\n"))] == [line_with(own, "20210931")]


@pytest.mark.parametrize("end", [":16S:SETDET", "2215628,64\n:16S:AMT", ":16R:GENL", "{3:"])
@pytest.mark.parametrize("rest", ["", "\n" + text("mt548_request_refused")], ids=["last", "followed"])
def test_a_cut_off_message_is_named_with_its_type_and_line(end, rest):
    first = text("mt548_failing")
    own = first + text("mt547_part").partition(end)[0] + rest
    with pytest.raises(c7.ReportError, match="MT547: the message is cut off") as error:
        rows(own)
    assert error.value.line == first.count("\n") + 1
    assert findings(own) == [("malformed-message", "error")]


@pytest.mark.parametrize("framed", [str, bare], ids=["FIN", "text alone"])
@pytest.mark.parametrize(
    ("line_break", "cause"),
    [
        ("@@", "'@@' stands in place of its line breaks"),
        (" ", "' ' stands in place of its line breaks"),
        ("<br>", "'<br>' stands in place of its line breaks"),
        ("\\r\\n", "stands in place of its line breaks"),
        ("", "its line breaks are missing"),
        ("\n  ", "its fields are indented"),
        ("\r\n\t", "its fields are indented"),
    ],
)
def test_fields_that_start_no_line_are_refused_with_that_cause(framed, line_break, cause):
    own = framed(PAGES[0]).strip().replace("\n", line_break)
    with pytest.raises(c7.ReportError, match=cause) as error:
        rows(own)
    assert len(str(error.value)) < 132
    assert findings(own) == [("malformed-message", "error")]


def test_an_end_that_starts_no_line_is_not_called_cut_off():
    with pytest.raises(c7.ReportError, match="the -} at the end of its text has to start a line"):
        rows(text("mt547_part", "\n-}", "-}"))


def test_a_sequence_with_a_garbled_name_is_named_shortly():
    with pytest.raises(c7.ReportError, match="is open") as error:
        rows(text("mt547_part", ":16R:FIAC", ":16R:FIAC" + " X" * 900))
    assert len(str(error.value)) < 160


@pytest.mark.parametrize("number", ["518", "541", "543"])
def test_another_form_of_a_type_that_we_read_is_refused_as_that(number):
    with pytest.raises(c7.ReportError, match=f"MT{number}: only the form that Eurex Clearing uses is read"):
        rows(text("mt547_part", "O547", f"O{number}"))


def test_a_file_without_its_trailer_is_cut_off():
    with pytest.raises(c7.ReportError, match="MT598: the file is cut off"):
        rows("".join(messages_in(text("contract-notes-xetra"))[:-2]))


def test_an_undefined_type_is_never_an_empty_result(caplog):
    with pytest.raises(c7.ReportError, match=":3: MT950: we do not define"):
        rows("\n\n" + UNDEFINED)
    with pytest.raises(c7.ReportError, match=":1: MT535: we do not define"):
        rows(":16R:GENL\n:22F::STTY//CUST\n:16S:GENL\n")
    assert len(rows(UNDEFINED + text("mt547_part"))) == 1
    assert ":1: MT950: we do not define" in caplog.text


def test_a_file_with_nothing_to_report_is_empty_and_no_error():
    assert [rows(FILES[name]) for name in ("mt536_empty", "mt536-empty", "mt598-feedback")] == [[], [], []]


def test_an_empty_file_is_an_error_only_if_messages_may_be_lost():
    assert rows("Feedback of today\n" + text("mt598-feedback")) == []
    with pytest.raises(c7.ReportError, match="the trailer counts 5"):
        rows(text("mt598-feedback", "/NOMS 000001", "/NOMS 000005"))


def test_the_limit_of_nesting():
    def nested(depth):
        return text("mt547_part", ":16S:FIAC", ":16R:X\n" * depth + ":16S:X\n" * depth + ":16S:FIAC")

    assert len(rows(nested(limits.MESSAGE_NESTING))) == 1
    with pytest.raises(c7.ReportError, match="nested more than 16 deep"):
        rows(nested(5000))


def test_the_limit_of_size(monkeypatch):
    monkeypatch.setattr(limits, "MESSAGE_CHARACTERS", 50_000)

    def padded(lines):
        return text("mt547_part", ":16S:FIAC", ":70E::NOTE//" + "A LINE OF TEXT\n" * lines + ":16S:FIAC")

    assert len(rows(padded(3000))) == 1  # far above SWIFT's own 10,000
    for own in (padded(4000), bare(padded(4000))):
        with pytest.raises(c7.ReportError, match="longer than our limit"):
            rows(own, message_type="547")


@pytest.mark.parametrize(
    "mark", [("{5:", "{5:{PDE:}"), ("{5:", "{5:{PDM:1}"), (":NEWM", ":NEWM/DUPL"), (":NEWM", ":NEWM/COPY")]
)
def test_a_marked_duplicate_counts_only_without_its_original(mark):
    marked = text("mt547_part", *mark)
    assert [row["possible_duplicate"] for row in rows(marked)] == [True]
    assert [row["possible_duplicate"] for row in rows(text("mt547_part") + marked)] == [None]
    assert len(rows(marked + text("mt547_part"))) == 1


@pytest.mark.parametrize("function", ["NEWM", "NEWM/DUPL"])
def test_two_texts_under_one_reference_are_refused(function):
    with pytest.raises(c7.ReportError, match="is that of line 1, which has another text"):
        rows(text("mt547_part") + text("mt547_part", "NEWM", function, "ESTT//UNIT/9936,", "ESTT//UNIT/1,"))


def test_a_copy_may_have_been_prepared_later():
    copy = text("mt547_part", "NEWM", "NEWM/DUPL", "PREP//20210929", "PREP//20210930")
    assert len(rows(text("mt547_part") + copy)) == 1


def test_an_unmarked_duplicate_is_dropped_only_where_that_is_safe(tmp_path, caplog):
    assert len(rows(text("mt547_part") * 2)) == 1
    assert len(rows(text("mt547_part") + text("mt547_part", "0929DAKVDEFF", "0929CEDELULL"))) == 2
    without_unique_reference = messages_in(text("mt518-bond"))[1]
    assert len(rows(without_unique_reference * 2)) == 2
    assert "counts again" in caplog.text
    copy = shutil.copy(FILES["contract-notes-xetra"], tmp_path)
    assert len(rows([FILES["contract-notes-xetra"], copy])) == 6
    assert "is left out (and 5 more" in caplog.text


@pytest.fixture
def folder(tmp_path):
    for path in (CE860, FILES["mt536_settled"], FILES["mt537_pending"]):
        shutil.copy(path, tmp_path)
    return tmp_path


def test_a_folders_messages_are_skipped_unless_asked_for(folder):
    assert rows(folder) == rows(CE860)
    assert (len(problems(folder).checked), len(problems(folder).skipped)) == (1, 2)
    assert rows(folder, report="MT536") == rows(FILES["mt536_settled"])
    assert problems(folder, report="MT536").checked == [str(folder / "mt536_settled.fin")]
    assert len(problems(folder, report="MT537,CE860").checked) == 2


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"report": "MT548"}, "no MT548 was found; it holds MT536, MT537"),
        ({"report": "MT536,CE860"}, "do not go together"),
        ({"report": "MT536", "day": "2021-09-29"}, "use --where"),
    ],
)
def test_a_choice_that_cannot_be_met_is_refused(folder, options, cause):
    with pytest.raises(c7.ReportError, match=cause):
        rows(folder, **options)


@pytest.mark.parametrize(
    "call",
    [
        c7.read,
        c7.morning,
        c7.reconcile,
        c7.trades,
        c7.stats,
        lambda path: c7.diff(path, CE860),
        lambda path: c7.trace(path, "1"),
        lambda path: c7.mask(path, "masked", key_file="key"),
        lambda path: rows(path, report="CE860"),
    ],
)
def test_a_job_for_reports_refuses_a_file_of_messages(call, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(c7.ReportError, match=r"mt537_pending\.rje: it holds SWIFT messages"):
        call(FILES["mt537_pending"])
