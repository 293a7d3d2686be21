// What following needs of the phone: positions, a lit screen, a voice, storage and a way to save a file.

const NO_POSITION = {
  insecure: ["No position at this address", "Browsers give positions only to pages from an https:// address. Put this page on one, and open it there."],
  absent: ["No position in this viewer", "This looks like a preview. Open the page in Chrome, Safari or Firefox, from an https:// address."],
  framed: ["No position inside another page", "Open tour.html in a browser tab of its own, from an https:// address."],
  file: ["No position for this file", "Allow location if the browser asks. Many phones refuse it to a file or a mail attachment: then open the page from an https:// address."],
  refused: ["Location is not allowed", "Allow location for this page in the browser's site settings, and for the browser in the phone's settings. Then try again."],
  unavailable: ["No position yet", "Turn on location in the phone's settings, and go where the sky is in view."],
};

// Calls `onPosition` with each position, and `onTrouble` with a key of NO_POSITION. Returns how to stop.
function watchPositions(onPosition, onTrouble) {
  if (!isSecureContext || !navigator.geolocation) {
    onTrouble(location.protocol === "http:" && !isSecureContext ? "insecure" : "absent");
    return () => {};
  }
  const refusal = window !== top ? "framed" : location.protocol.startsWith("http") ? "refused" : "file";
  const onError = ({ code }) => onTrouble(code === GeolocationPositionError.PERMISSION_DENIED ? refusal : "unavailable");
  const watch = navigator.geolocation.watchPosition(onPosition, onError, { enableHighAccuracy: true, maximumAge: 0, timeout: 20_000 });
  return () => navigator.geolocation.clearWatch(watch);
}

// A browser's position as the matcher's fix, on a map with `scale` metres to a unit.
function fixOf({ coords: { latitude, longitude, accuracy, speed, heading }, timestamp }, map, scale) {
  const known = (value) => (Number.isFinite(value) && value >= 0 ? value : null);
  // Longitudes run on past 180 degrees, as those of the streets do.
  const lng = longitude + 360 * Math.round((map.getCenter().lng - longitude) / 360);
  const at = (north, east) => map.project([latitude + north, lng + east / Math.cos((latitude * Math.PI) / 180)], 0).multiplyBy(scale);
  const { x, y } = at(0, 0);
  const fix = { x, y, time: timestamp / 1000, accuracy: known(accuracy), speed: known(speed), direction: null };
  // Below walking pace, a heading is noise.
  if (known(heading) !== null && (fix.speed ?? Infinity) > 0.8) {
    const angle = (heading * Math.PI) / 180;
    const way = at(1e-6 * Math.cos(angle), 1e-6 * Math.sin(angle)).subtract([x, y]);
    fix.direction = way.divideBy(Math.hypot(way.x, way.y));
  }
  return fix;
}

// Returns how to stop. The browser lets go of the lock whenever the page is hidden.
function keepAwake(onRefused) {
  let lock;
  const request = () => {
    if (document.hidden) return;
    lock = navigator.wakeLock?.request("screen").catch(onRefused) ?? onRefused();
  };
  request();
  document.addEventListener("visibilitychange", request);
  return async () => {
    document.removeEventListener("visibilitychange", request);
    (await lock)?.release?.();
  };
}

// Apple lists voices that sing, bleat or croak among the others, and first. Safari's have telling
// identifiers; other browsers give only the names.
const NOVELTY_IDENTIFIER = /^com\.apple\.(speech\.synthesis\.voice|eloquence)\./;
const NOVELTY_NAME = /^(Albert|Bad News|Bahh|Bells|Boing|Bubbles|Cellos|Eddy|Flo|Fred|Good News|Grandma|Grandpa|Jester|Junior|Kathy|Organ|Ralph|Reed|Rocko|Sandy|Shelley|Superstar|Trinoids|Whisper|Wobble|Zarvox)\b/;

function bestVoice(voices, language) {
  const merit = (voice) => {
    // Android writes en_GB.
    const tag = voice.lang.replace("_", "-").toLowerCase();
    const isPlain = !NOVELTY_IDENTIFIER.test(voice.voiceURI) && !NOVELTY_NAME.test(voice.name);
    const qualities = [tag.split("-")[0] === language, isPlain, tag === navigator.language.toLowerCase(), voice.default];
    return qualities.reduce((sum, has) => 2 * sum + (has ? 1 : 0), 0);
  };
  return [...voices].sort((a, b) => merit(b) - merit(a))[0];
}

// Only with a voice on the phone itself: any other would send the names of the streets to a server.
function say(text) {
  if (!window.speechSynthesis) return;
  const voices = speechSynthesis.getVoices();
  const local = voices.filter((voice) => voice.localService);
  if (voices.length && !local.length) return;
  const voice = bestVoice(local, "en");
  // A prompt that has to wait would come too late.
  if (speechSynthesis.pending) hush();
  speechSynthesis.speak(Object.assign(new SpeechSynthesisUtterance(text), { lang: "en" }, voice && { voice }));
}

const hush = () => window.speechSynthesis?.cancel();

// Storage may be forbidden or full. Returns whether the value was kept; null removes it.
function remember(key, value) {
  try {
    if (value === null) localStorage.removeItem(`cpp-gis ${key}`);
    else localStorage.setItem(`cpp-gis ${key}`, JSON.stringify(value));
    return true;
  } catch {
    return false;
  }
}

function recall(key) {
  try {
    return JSON.parse(localStorage.getItem(`cpp-gis ${key}`));
  } catch {
    return null;
  }
}

function download(name, type, text) {
  const href = URL.createObjectURL(new Blob([text], { type }));
  Object.assign(element("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
