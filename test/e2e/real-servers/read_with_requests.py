"""Prints, as JSON, the body that requests gives for each URL in Latin-1, or null where it fails."""

import json
import sys

import requests


def body_of(url):
    try:
        return requests.get(url, timeout=5).content.decode("latin-1")
    except requests.RequestException:
        return None


print(json.dumps([body_of(url) for url in sys.argv[1:]]))
