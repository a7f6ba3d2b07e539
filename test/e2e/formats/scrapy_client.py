"""Usage: scrapy_client.py TOOL FOLDER URL..."""

import sys

import scrapy
from scrapy.crawler import CrawlerProcess

tool, folder, *urls = sys.argv[1:]


class Pages(scrapy.Spider):
    name = "pages"
    start_urls = urls

    def parse(self, response):
        pass


process = CrawlerProcess(
    {
        "HTTPCACHE_ENABLED": True,
        "HTTPCACHE_DIR": folder,
        "HTTPCACHE_GZIP": tool == "scrapy-gzip",
        "LOG_LEVEL": "ERROR",
        "TELNETCONSOLE_ENABLED": False,
    }
)
process.crawl(Pages)
process.start()
