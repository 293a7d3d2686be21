"""Planning in a process of its own, for front ends that must outlive a crash and stay responsive.

The two sides share a work folder. The front end writes ``request.json`` into it, starts the process, and
later makes an empty file ``stop`` to end the search early. A file does on every system what a signal does
not, and on Windows a thread that waits on a piped standard input can deadlock imports.

The process answers with lines of JSON on standard output, each with an ``event``:

``info``, ``warning``   a ``text`` for the log
``search``              there is a plan to keep: its ``cost`` and ``bound``, both as ``text``, and the
                        ``share`` of the search that is done
``writing``             the search is over
``result``              the last one, whose fields depend on the front end
``error``               the last one: a ``text``

A QGIS plugin stays as it is while its installation is upgraded, so fields and events may only be added.

`process` is the front end's side, and `serving` the other. A front end with a request of its own, such as
``qgis/runner.py``, gives `serving.serve` the function that answers it.
"""

REQUEST_FILE = "request.json"
STOP_FILE = "stop"
