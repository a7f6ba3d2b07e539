"""The work of client-run.ts for httplib2, with its file cache. It prints the requests a second."""

import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor

import httplib2

work, origin, parent = sys.argv[1:]
folder = tempfile.mkdtemp(dir=parent)
URLS = 2000


def fetch_all(paths):
    http = httplib2.Http(folder, proxy_info=None)
    for path in paths:
        assert len(http.request(f"{origin}/{path}")[1]) == 16 * 1024


def per_second(paths, at_once=1):
    start = time.perf_counter()
    with ThreadPoolExecutor(at_once) as threads:
        list(threads.map(fetch_all, [paths[first::at_once] for first in range(at_once)]))
    return len(paths) / (time.perf_counter() - start)


paths = [str(index) for index in range(10_000 if work == "cold" else URLS)]
if work in ("warm", "cold", "mixed"):
    fetch_all(paths)
if work == "mixed":
    paths = [f"new/{path}" if path.endswith("9") else path for path in paths]
print(per_second(paths, 16 if work == "parallel" else 1))
