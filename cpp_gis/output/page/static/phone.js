// What following needs of the phone: positions, a lit screen, a voice, storage and a way to save a file.

// Calls `onPosition` with each position, and `onTrouble` with a key of `troubleText`. Returns how to stop.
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
    const qualities = [isPlain, tag === language.toLowerCase(), tag === navigator.language.toLowerCase(), voice.default];
    return qualities.reduce((sum, has) => 2 * sum + (has ? 1 : 0), 0);
  };
  return [...voices].sort((a, b) => merit(b) - merit(a))[0];
}

// Only with a voice on the phone itself: any other would send the names of the streets to a server.
// Returns the utterance, or null if there is no such voice for the language.
function say(text, tag) {
  if (!window.speechSynthesis) return null;
  const [language] = tag.split("-");
  const voices = speechSynthesis.getVoices();
  const voice = bestVoice(voices.filter((each) => each.localService && each.lang.split(/[-_]/)[0] === language), tag);
  if (voices.length && !voice) return null;
  const utterance = Object.assign(new SpeechSynthesisUtterance(text), { lang: tag }, voice && { voice });
  speechSynthesis.speak(utterance);
  return utterance;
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
