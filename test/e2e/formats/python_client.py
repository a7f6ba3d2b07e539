"""Fetches URLs through a real Python cache: python_client.py TOOL FOLDER URL..."""

import sys

import httplib2
import requests
from cachecontrol import CacheControl
from cachecontrol.caches.file_cache import FileCache, SeparateBodyFileCache

tool, folder, *urls = sys.argv[1:]

if tool == "httplib2":
    fetch = httplib2.Http(folder, proxy_info=None).request
else:
    cache = {"cachecontrol": FileCache, "cachecontrol-split": SeparateBodyFileCache}[tool](folder)
    session = CacheControl(requests.Session(), cache=cache)
    session.trust_env = False
    fetch = session.get

for url in urls:
    fetch(url)
