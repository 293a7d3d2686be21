"""One outing in each track format: two fixes, a pause, and one more."""

import struct

from fitdecode.utils import compute_crc

START_S = 1_700_000_000
FIXES = [(11.0, 48.0, START_S), (11.001, 48.0, START_S + 10), (11.002, 48.0, START_S + 60)]
TIMES = ["2023-11-14T22:13:20Z", "2023-11-14T23:13:30+01:00", "2023-11-14T22:14:20.000"]
FIT_EPOCH_S = 631_065_600

_GPX_POINTS = [
    f'<trkpt lat="{lat}" lon="{lon}"><time>{time}</time></trkpt>'
    for (lon, lat, _), time in zip(FIXES, TIMES, strict=True)
]
GPX = """<?xml version="1.0" encoding="UTF-8"?>
<gpx version="1.1" xmlns="http://www.topografix.com/GPX/1/1"><wpt lat="1" lon="1"/>
<trk><trkseg>{}{}</trkseg><trkseg>{}</trkseg></trk></gpx>""".format(*_GPX_POINTS)

_TCX_POINTS = [
    f"<Trackpoint><Time>{time}</Time><Position><LatitudeDegrees>{lat}</LatitudeDegrees>"
    f"<LongitudeDegrees>{lon}</LongitudeDegrees></Position></Trackpoint>"
    for (lon, lat, _), time in zip(FIXES, TIMES, strict=True)
]
TCX = """          <?xml version="1.0" encoding="UTF-8"?>
<TrainingCenterDatabase xmlns="http://www.garmin.com/xmlschemas/TrainingCenterDatabase/v2">
<Activities><Activity><Lap><Track><Trackpoint/>{}</Track></Lap>
<Lap><Track>{}</Track><Track>{}</Track></Lap></Activity></Activities></TrainingCenterDatabase>""".format(
    *_TCX_POINTS
)


def _fit():
    def record(lon, lat, time_s):
        return struct.pack(
            "<BIii", 0, time_s - FIT_EPOCH_S, round(lat / 180 * 2**31), round(lon / 180 * 2**31)
        )

    define_record = struct.pack("<BBBHB9B", 0x40, 0, 0, 20, 3, 253, 4, 0x86, 0, 4, 0x85, 1, 4, 0x85)
    define_event = struct.pack("<BBBHB6B", 0x41, 0, 0, 21, 2, 0, 1, 0, 1, 1, 0)
    no_fix = struct.pack("<BIii", 0, START_S - FIT_EPOCH_S, 2**31 - 1, 2**31 - 1)
    timer_stops = bytes([1, 0, 4])
    first, second, third = (record(*fix) for fix in FIXES)
    messages = define_record + define_event + no_fix + first + second + timer_stops + third
    content = struct.pack("<BBHI4s", 12, 16, 2100, len(messages), b".FIT") + messages
    return content + struct.pack("<H", compute_crc(content))


FIT = _fit()
RECORDINGS = {"run.gpx": GPX.encode(), "run.tcx": TCX.encode(), "run.fit": FIT}
