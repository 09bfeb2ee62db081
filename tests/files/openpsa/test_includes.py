"""Includes and entities: what they may read, and how far they may expand."""

import os

import pytest
from pytest import approx

import reliabkit as rk
from reliabkit.common.checks import MAX_FILE_BYTES
from tests.files.openpsa.samples import beside, event, model, scram_probability, tree, unreliability

DATA = f"<model-data>{event('a', 0.1)}{event('b', 0.2)}</model-data>"
WHOLE = f"<opsa-mef>{DATA}</opsa-mef>"


def include(href, pointer=None, inside=""):
    chosen = f' xpointer="xpointer({pointer})"' if pointer else ""
    space = 'xmlns:xi="http://www.w3.org/2001/XInclude"'
    return f'<xi:include {space} href="{href}"{chosen}>{inside}</xi:include>'


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "model/sub folder").mkdir(parents=True)
    (tmp_path / "outside.xml").write_text(WHOLE)
    return tmp_path / "model"


def including(folder, text):
    return beside(tree(folder, "and", ""), text)


@pytest.mark.parametrize(
    ("text", "content"),
    [
        (include("data.xml", "/opsa-mef/*"), WHOLE),
        (include("data.xml", "//model-data"), WHOLE),
        (include("data.xml"), DATA),
        (include("missing.xml", inside=f"<xi:fallback>{DATA}</xi:fallback>"), "unread"),
    ],
)
def test_xinclude_matches_scram(folder, text, content):
    (folder / "data.xml").write_text(content)
    path = including(folder, text)
    assert unreliability(rk.load(path)) == approx(0.02)
    if "fallback" not in text:
        assert scram_probability(path) == approx(0.02)


def test_includes_nest_and_are_found_from_the_file_that_names_them(folder):
    (folder / "data.xml").write_text(WHOLE)
    (folder / "sub folder/next.xml").write_text(
        '<opsa-mef><include file="../data.xml"/></opsa-mef>'
    )
    assert unreliability(rk.load(including(folder, include("sub%20folder/next.xml")))) == approx(
        0.02
    )


def test_a_pointer_takes_only_what_it_names(folder):
    (folder / "data.xml").write_text(WHOLE)
    text = event("a", 0.5) + include("data.xml", "/opsa-mef/model-data/*[@name='b']")
    assert unreliability(rk.load(including(folder, text))) == approx(0.1)


def test_a_file_that_is_reached_twice_defines_its_events_once(folder):
    (folder / "data.xml").write_text(WHOLE)
    path = including(folder, include("data.xml") * 2)
    assert unreliability(rk.load(path, folder / "data.xml")) == approx(0.02)


@pytest.mark.parametrize(
    "href",
    ["../outside.xml", "%2e%2e/outside.xml", "link.xml", "up/outside.xml", "{}", "file://{}"],
)
def test_nothing_outside_the_folder_is_read(folder, href):
    (folder / "link.xml").symlink_to(folder.parent / "outside.xml")
    (folder / "up").symlink_to(folder.parent)
    with pytest.raises(rk.InputError, match=r"line 5: .* is outside the model's folder"):
        rk.load(including(folder, include(href.format(folder.parent / "outside.xml"))))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (include("tree.xml"), "the includes form a cycle: tree.xml -> tree.xml"),
        (include("missing.xml"), "there is no file"),
        (include("pipe.xml"), "there is no file"),
        (include("loop.xml"), "there is no file"),
        (include(""), "must name a file"),
        (include("data.xml").replace("href", 'parse="text" href'), "only as XML"),
        (include("data.xml", "/opsa-mef/define-fault-tree"), "finds nothing"),
        (include("data.xml", "id('a')"), "give a plain path"),
    ],
)
def test_a_bad_include(folder, text, message):
    (folder / "data.xml").write_text(WHOLE)
    (folder / "loop.xml").symlink_to("loop.xml")
    os.mkfifo(folder / "pipe.xml")
    with pytest.raises(rk.InputError, match=f"tree.xml: line 5: .*{message}"):
        rk.load(including(folder, text))


@pytest.mark.parametrize(
    ("copies", "levels", "message"), [(10, 12, "passes the limit"), (1, 60, "nested deeper")]
)
def test_includes_cannot_multiply_a_model(folder, copies, levels, message):
    for level in range(levels):
        (folder / f"{level}.xml").write_text(
            f"<opsa-mef>{include(f'{level + 1}.xml') * copies}</opsa-mef>"
        )
    (folder / f"{levels}.xml").write_text(WHOLE)
    with pytest.raises(rk.InputError, match=message):
        rk.load(including(folder, include("0.xml")))


def test_the_limit_on_size_counts_a_file_and_its_includes_together(folder):
    (folder / "data.xml").write_text(WHOLE.ljust(MAX_FILE_BYTES - 1))
    path = including(folder, include("data.xml"))
    with pytest.raises(rk.InputError, match=r"data\.xml: with this file, the model passes"):
        rk.load(path)


def with_doctype(folder, doctype, value):
    (folder / "value.txt").write_text("0.1")
    (folder / "more.dtd").write_text('<!ENTITY p "0.1">')
    path = tree(folder, "or", event("a", f'<float value="{value}"/>'), "a")
    path.write_text(f"\n\n<!DOCTYPE opsa-mef {doctype}>\n{path.read_text()}<!-- &unused; -->")
    return path


@pytest.mark.parametrize(
    ("doctype", "value"), [('[<!ENTITY p "0.1">]', "&p;"), ('SYSTEM "absent.dtd"', "0.1")]
)
def test_a_harmless_doctype_is_accepted(folder, doctype, value):
    assert unreliability(rk.load(with_doctype(folder, doctype, value))) == 0.1


@pytest.mark.parametrize(
    ("doctype", "value", "message"),
    [
        ('[<!ENTITY x "1"><!ENTITY p "&x;&x;">]', "&p;", "'p' holds another entity"),
        ('[<!ENTITY x "1"><!ENTITY p "&#38;x;">]', "&p;", "'p' holds another entity"),
        ('[<!ENTITY p SYSTEM "value.txt">]', "&p;", "'p' names another file"),
        ('[<!ENTITY % more SYSTEM "more.dtd">%more;]', "&p;", "'more' names another file"),
        ('SYSTEM "more.dtd"', "0&p;", "'p' is not declared in this file"),
        ('[<!ATTLIST float value CDATA "0.5">]', "0.1", "a default for 'value'"),
        pytest.param(f'[<!ENTITY p "{"0" * 10**5}">]', "&p;" * 1000, "the limit", id="wide"),
    ],
)
def test_entities_neither_multiply_nor_open_a_file(folder, doctype, value, message):
    with pytest.raises(rk.InputError, match=f"line 3: .*{message}"):
        rk.load(with_doctype(folder, doctype, value))


def test_attributes_of_other_namespaces_are_ignored(folder):
    body = '<define-gate name="top" xmlns:x="x" x:colour="red"><event name="a"/></define-gate>'
    assert unreliability(rk.load(model(folder, body + event("a", 0.1)))) == 0.1
