"""Every catalogue has each sentence of the Python code and the page, well formed, and no other."""

import ast
import re
from collections import Counter

import pytest
from babel.messages import Catalog

from cpp_gis.options.table import LANGUAGES
from cpp_gis.output.language import extract, load_language
from cpp_gis.output.language.catalogue import CATALOGUES, Translation, is_translated, read_catalogue
from cpp_gis.output.language.markup import markup_messages, translated_markup

UPDATE = "Run python -m cpp_gis.output.language.extract, and translate the empty entries."
SLOT = re.compile(r"\{([a-z]\w*)\}")


@pytest.fixture(scope="module")
def template():
    return extract.find_sentences()


@pytest.fixture(scope="module")
def catalogues():
    return {code: read_catalogue(CATALOGUES / f"{code}.po") for code in LANGUAGES[1:]}


def forms(text):
    return [text] if isinstance(text, str) else list(text)


def keys(entries):
    return {(entry.context or "", *forms(entry.id)) for entry in entries if entry.id}


def faults(entry, plural_count):
    """What is wrong with a translated entry. Only a singular may do without the count."""
    wanted = set(SLOT.findall(" ".join(forms(entry.id))))
    texts = forms(entry.string)
    if len(texts) != (plural_count if entry.pluralizable else 1):
        yield "plural forms"
    for index, text in enumerate(texts, start=1):
        optional = {"count"} if index < len(texts) else set()
        if not wanted - optional <= set(SLOT.findall(text)) <= wanted:
            yield "slots"
        if re.search("[{}]", SLOT.sub("", text)):
            yield "braces"


def test_each_language_but_english_has_a_catalogue():
    assert sorted(path.stem for path in CATALOGUES.iterdir()) == sorted(LANGUAGES[1:])
    assert [load_language(code).tag for code in LANGUAGES[:6]] == ["en", "de", "es", "fr", "pt-BR", "zh-CN"]


def test_no_entry_is_missing_or_unused(template, catalogues):
    wrong = {}
    for code, catalogue in catalogues.items():
        translated = filter(is_translated, catalogue)
        wrong[f"missing from {code}"] = sorted(keys(template) - keys(translated))
        wrong[f"unused in {code}"] = sorted(keys(catalogue) - keys(template))
    assert not {what: entries for what, entries in wrong.items() if entries}, UPDATE


@pytest.mark.parametrize("code", LANGUAGES[1:])
def test_no_entry_is_malformed_or_there_twice(catalogues, code):
    catalogue = catalogues[code]
    entries = [entry for entry in catalogue if entry.id and any(forms(entry.string))]
    assert [(entry.id, fault) for entry in entries for fault in faults(entry, catalogue.num_plurals)] == []
    text = (CATALOGUES / f"{code}.po").read_text(encoding="utf-8")
    assert len(re.findall("^msgid ", text, re.MULTILINE)) == len(catalogue) + 1


@pytest.mark.parametrize(
    ("english", "translation", "found"),
    [
        ("Turn onto {street}", "Auf {street}", []),
        ("Turn onto {street}", "Auf {strasse}", ["slots"]),
        ("Turn onto {street}", "Abbiegen", ["slots"]),
        ("Turn onto {street}", "Auf {street} {street.upper}", ["braces"]),
        (("one lap", "{count} laps"), ("eine Runde", "{count} Runden"), []),
        (("one lap", "{count} laps"), ("eine Runde", "Runden"), ["slots"]),
        (("one lap", "{count} laps"), ("{count} Runden",), ["plural forms"]),
    ],
)
def test_the_check_finds_each_fault(english, translation, found):
    assert list(faults(Catalog().add(english, translation), 2)) == found


def test_the_english_has_only_plain_slots_and_one_plural_for_each_singular(template):
    english = [text for entry in template for text in forms(entry.id)]
    assert [text for text in english if re.search("[{}]", SLOT.sub("", text))] == []
    calls = {(name, *texts) for path in extract.source_files() for name, texts in extract.calls_in(path)}
    singulars = Counter(call[1] for call in calls if call[0] == "ngettext")
    singulars.update({call[1] for call in calls if call[0] in ("gettext", "msgid")})
    assert [text for text, uses in singulars.items() if uses > 1] == []


def python_slots(source):
    """For each call that spells out both: the slots of its sentence, and those that it fills."""
    for call in ast.walk(ast.parse(source)):
        if isinstance(call, ast.Call) and getattr(call.func, "attr", "").endswith("gettext"):
            texts = [str(argument.value) for argument in call.args if isinstance(argument, ast.Constant)]
            given = {keyword.arg for keyword in call.keywords}
            if None not in given:
                yield call.func.attr, " ".join(texts), given


def script_slots(source):
    """The same for a script, where any word among the other arguments may be a slot's name."""
    for call in extract.SCRIPT_CALL.finditer(source):
        depth, end = 1, call.end()
        while depth:
            depth += {"(": 1, ")": -1}.get(source[end], 0)
            end += 1
        arguments = source[call.end() : end]
        if re.search(r"\{(?!\s*\.\.\.)", arguments) or not arguments.strip(" \n,)"):
            yield call[1], call[0], set(re.findall(r"\w+", arguments))


def unfilled(calls):
    return [
        text
        for function, text, given in calls
        if set(SLOT.findall(text)) - given - ({"count"} if function == "ngettext" else set())
    ]


def test_each_call_fills_the_slots_of_its_sentence():
    readers = {".py": python_slots, ".js": script_slots}
    for path in extract.source_files():
        if path.suffix in readers and "gettext" in (source := path.read_text(encoding="utf-8")):
            assert unfilled(readers[path.suffix](source)) == [], path.name
    assert unfilled(python_slots('language.gettext("At {street}", name=name)'))
    assert unfilled(script_slots('gettext("At {street}", { name: nameOf(link) }); street'))


def test_sentences_are_found_in_scripts_also_inside_other_calls(tmp_path):
    script = tmp_path / "page.js"
    script.write_text(
        """function gettext(message) {}
        gettext("At {street}", { street: name || gettext('The "end"') });
        `${ngettext(
          "{count} stop",
          "{count} stops", n)}` + pgettext("button", "End");"""
    )
    assert list(extract.calls_in(script)) == [
        ("gettext", ["At {street}"]),
        ("gettext", ['The "end"']),
        ("ngettext", ["{count} stop", "{count} stops"]),
        ("pgettext", ["button", "End"]),
    ]


@pytest.mark.parametrize(
    ("name", "source"),
    [
        ("a.js", "gettext(`At ${street}`)"),
        ("a.js", 'gettext("At " + street)'),
        ("a.js", 'gettext(left ? "Left" : "Right")'),
        ("a.py", 'language.gettext(f"At {street}")'),
        ("a.py", 'language.gettext("Left" if left else "Right")'),
    ],
)
def test_a_sentence_that_could_not_be_found_is_refused(tmp_path, name, source):
    (tmp_path / name).write_text(source)
    with pytest.raises(ValueError, match=f"{name}, line 1"):
        list(extract.calls_in(tmp_path / name))


def test_markup_is_translated_in_its_text_and_what_people_read_of_its_attributes():
    catalogue = Catalog("fr")
    catalogue.add("Skip & go", "Passer & <partir>")
    catalogue.add("Two lines", 'Deux "lignes"')
    markup = '<!-- Note --><b id="Two lines" title="Two lines">Skip &amp; go <i>5×</i> Two\n lines</b>'
    assert markup_messages(markup) == ["Two lines", "Skip & go", "Two lines"]
    assert translated_markup(markup, load_language("en")) == markup
    assert translated_markup(markup, Translation(catalogue)) == (
        '<!-- Note --><b id="Two lines" title="Deux &quot;lignes&quot;">'
        "Passer &amp; &lt;partir&gt; <i>5×</i> Deux &quot;lignes&quot;</b>"
    )


def test_a_new_language_speaks_english_until_it_is_translated(tmp_path, template):
    extract.update_catalogue(tmp_path / "pl.po", template, "pl")
    catalogue = read_catalogue(tmp_path / "pl.po")
    assert keys(catalogue) == keys(template)
    catalogue["{count} mile"].string = ("{count} mila", "{count} mile", "{count} mil")
    polish = Translation(catalogue)
    assert polish.gettext("Continue on {street}", street="Długa") == "Continue on Długa"
    miles = [polish.ngettext("{count} mile", "{count} miles", count) for count in (1, 22, 12)]
    assert miles == ["1 mila", "22 mile", "12 mil"]
    for_scripts = polish.for_scripts()["plurals"]["{count} mile"]
    assert [for_scripts[name] for name in ("one", "few", "many")] == list(catalogue["{count} mile"].string)
