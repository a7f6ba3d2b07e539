"""Logs in, and reads three pages with a timestamp in each URL. Usage: scraper.py SITE"""

import sys
import time

import requests

site = sys.argv[1]
session = requests.Session()
session.post(f"{site}/login", data={"user": "ada"})
for number in (1, 2, 3):
    page = session.get(f"{site}/parts/{number}", params={"t": time.time_ns() // 1_000_000})
    print(page.status_code, page.text)
