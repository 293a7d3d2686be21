"""TCX courses."""

from datetime import timedelta
from xml.sax.saxutils import escape

from cpp_gis.output.devices.course import START_TIME, Course
from cpp_gis.output.directions.manoeuvres import Kind, Manoeuvre

# What the schema allows for the name of a course, and of a point.
COURSE_NAME_CHARACTERS, NAME_CHARACTERS = 15, 10


def tcx_file(course: Course) -> bytes:
    """Return the file."""
    times = [f"<Time>{START_TIME + timedelta(seconds=s):%Y-%m-%dT%H:%M:%SZ}</Time>" for s in course.clock_s()]
    places = [
        f"<LatitudeDegrees>{lat:.7f}</LatitudeDegrees><LongitudeDegrees>{lon:.7f}</LongitudeDegrees>"
        for lat, lon in zip(course.lat, course.lon, strict=True)
    ]
    names = [prompt.label(course.language)[:NAME_CHARACTERS].strip() for prompt in course.prompts]
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<TrainingCenterDatabase xmlns="http://www.garmin.com/xmlschemas/TrainingCenterDatabase/v2">',
        f"<Courses><Course><Name>{escape(course.name(COURSE_NAME_CHARACTERS))}</Name>",
        f"<Lap><TotalTimeSeconds>{course.along_s[-1]:.0f}</TotalTimeSeconds>",
        f"<DistanceMeters>{course.along_m[-1]:.2f}</DistanceMeters>",
        f"<BeginPosition>{places[0]}</BeginPosition><EndPosition>{places[-1]}</EndPosition>",
        "<Intensity>Active</Intensity></Lap>",
        "<Track>",
        *(
            f"<Trackpoint>{time}<Position>{place}</Position><DistanceMeters>{m:.2f}</DistanceMeters></Trackpoint>"
            for time, place, m in zip(times, places, course.along_m, strict=True)
        ),
        "</Track>",
        f"<Notes>{escape(course.credit)}</Notes>",
        *(
            f"<CoursePoint><Name>{escape(name)}</Name>{times[prompt.point]}"
            f"<Position>{places[prompt.point]}</Position><PointType>{_point_type(prompt.manoeuvre)}</PointType>"
            f"<Notes>{escape(prompt.instruction)}</Notes></CoursePoint>"
            for prompt, name in zip(course.prompts, names, strict=True)
        ),
        "</Course></Courses>",
        "</TrainingCenterDatabase>\n",
    ]
    return "\n".join(lines).encode()


def _point_type(manoeuvre: Manoeuvre) -> str:
    """Return one of the three turns that the format knows, or a plain point whose name says more."""
    if manoeuvre.kind is Kind.STRAIGHT:
        return "Straight"
    side = manoeuvre.kind.split()[-1]
    return side.title() if side in ("left", "right") else "Generic"
