"""Speech: the choice of a voice, and when it speaks."""

import json

import numpy as np
import pytest

from benchmarks.drives import FAKE_GEOLOCATION, PHONE
from tests.output.drawn import TOUR, Street, block, draw
from tests.output.page.driver import A, B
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


@pytest.mark.parametrize(
    ("voices", "used"), [([voice("Tom"), voice("Anna", "de-DE")], ["Anna"]), ([voice("Tom")], [])]
)
def test_only_a_voice_of_the_language_speaks(show, voices, used):
    page = show("", PHONE)
    page.add_init_script(FAKE_GEOLOCATION + VOICES % json.dumps(voices))
    show(build_map(block(TOUR), language="de"), PHONE)
    page.click("#follow")
    assert page.evaluate("voicesUsed") == used
    assert ("keine Stimme" in page.inner_text("#drive-status")) == (not used)


def long_road():
    places = {"a": (0, 0), "b": (1500, 0), "c": (1500, 400), "d": (1900, 0)}
    return draw(places, [Street("abd", "Long Road"), Street("bc", "Side Road")], "abc")


@pytest.mark.parametrize("is_reported", [True, False])
@pytest.mark.parametrize("speed", [4, 25])
def test_prompts_come_by_time_whatever_the_speed(follow, speed, is_reported):
    page, driver = follow(long_road())
    driver.go((0, 0), (100, 0))
    driver.spoken()
    page.evaluate("""() => {
      const send = sendFix;
      window.sendFix = (fix) => (send(fix), spoken.push("|"));
    }""")
    places = np.arange(100, 1500, speed)
    driver.visit(np.c_[places, 0 * places], speed=speed if is_reported else None)
    seconds_left = [
        len(places) - at for at, text in enumerate(driver.spoken().split("|")) if "Side Road" in text
    ]
    assert seconds_left == pytest.approx([25, 7], abs=2)


def test_prompts_are_in_the_language(follow):
    page, driver = follow(long_road(), language="fr")
    driver.go((0, 0), (1300, 0))
    assert "Dans 250 mètres" in driver.spoken()
    assert page.inner_text("#guide-work") == "Desservir"


WATCH = """() => {
  window.screens = [];
  const send = sendFix;
  window.sendFix = (fix) => {
    send(fix);
    const shown = document.querySelector("#guide").innerText;
    if (shown !== screens.at(-1)) screens.push(shown);
  };
}"""


@pytest.mark.parametrize("speed", [0, None])
@pytest.mark.parametrize(
    "way",
    [[A, (88, 50)], [A, (0, 50), (0, 85)], [A, B, (100, -20)], [A, B, (100, -10), (145, -10)]],
    ids=["at a corner", "in a driveway", "off the route", "in a yard off the route"],
)
def test_a_parked_vehicle_neither_flickers_nor_chatters(follow, way, speed):
    page, driver = follow(block("absbsbsbcd"))
    driver.go(*way)
    noise = np.random.default_rng(1).normal(way[-1], 7, (640, 2))
    driver.visit(noise[:40], speed=speed)
    driver.spoken()
    page.evaluate(WATCH)
    driver.visit(noise[40:], speed=speed)
    assert driver.spoken() == ""
    assert len(page.evaluate("screens")) == 1
