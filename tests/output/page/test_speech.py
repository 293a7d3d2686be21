"""The choice of a voice, among those that phones and desktops list."""

import json

import pytest

from benchmarks.drives import FAKE_GEOLOCATION, PHONE
from tests.output.drawn import TOUR, block
from tests.output.page.test_page import build_map

VOICES = """
window.voicesUsed = [];
window.SpeechSynthesisUtterance = class {};
speechSynthesis.getVoices = () => %s;
speechSynthesis.speak = ({ voice }) => voicesUsed.push(voice.name);
Object.defineProperty(navigator, "language", { value: "en-US" });
"""


def voice(name, lang="en-US", prefix="", local=True):
    return {"name": name, "lang": lang, "voiceURI": prefix + name, "localService": local, "default": False}


@pytest.mark.parametrize(
    ("voices", "used"),
    [
        (
            [
                voice("Murmure", prefix="com.apple.speech.synthesis.voice."),
                voice("Oma", prefix="com.apple.eloquence.en-US."),
                voice("Daniel", "en-GB", "com.apple.voice.compact.en-GB."),
            ],
            ["Daniel"],
        ),
        ([voice("Albert"), voice("Eddy (English (US))"), voice("Samantha")], ["Samantha"]),
        ([voice("German", "de_DE"), voice("Indian", "en_IN"), voice("American", "en_US")], ["American"]),
        ([voice("Cloud", local=False)], []),
    ],
    ids=["Safari", "Chrome on a Mac", "Android", "only on a server"],
)
def test_a_plain_voice_on_the_device_is_chosen(show, voices, used):
    page = show("", PHONE)
    page.add_init_script(FAKE_GEOLOCATION + VOICES % json.dumps(voices))
    show(build_map(block(TOUR)), PHONE)
    page.click("#follow")
    assert page.evaluate("voicesUsed") == used
