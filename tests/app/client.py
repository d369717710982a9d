"""A client of the app's HTTP interface, which reads its tables as a planner sees them."""

import http.client
import json
import time
from html.parser import HTMLParser
from typing import NamedTuple
from urllib.parse import urlencode, urlsplit

POLL_S = 0.02


def request(address, path, method="GET", body=None, **headers):
    """A path that starts with / is taken as it is; any other follows the token."""
    status, content = request_bytes(address, path, method, body, **headers)
    return status, content.decode()


def request_bytes(address, path, method="GET", body=None, **headers):
    parts = urlsplit(address)
    connection = http.client.HTTPConnection(parts.hostname, parts.port, timeout=60)
    connection.request(method, path if path.startswith("/") else parts.path + path, body, headers)
    response = connection.getresponse()
    answer = response.status, response.read()
    connection.close()
    return answer


def done(address, action, **fields):
    """The job that does an action, once it has ended."""
    job = json.loads(request(address, f"do/{action}", "POST", json.dumps(fields))[1])
    while job["state"] == "running":
        time.sleep(POLL_S)
        job = json.loads(request(address, f"jobs/{job['number']}")[1])
    return job


class Cell(NamedTuple):
    text: str
    value: float | None  # the number behind the text, by which the column is sorted


class _TableReader(HTMLParser):
    def __init__(self):
        super().__init__()
        self.tables = {}
        self._rows = []
        self._row = []
        self._texts = []
        self._value = None

    def handle_starttag(self, tag, attributes):
        attributes = dict(attributes)
        if tag == "section":
            self._rows = self.tables.setdefault(attributes.get("id"), [])
        elif tag == "tr":
            self._row = []
        elif tag == "td":
            self._texts = []
            self._value = float(attributes["data-value"]) if "data-value" in attributes else None

    def handle_data(self, text):
        self._texts.append(text)

    def handle_endtag(self, tag):
        if tag == "td":
            self._row.append(Cell("".join(self._texts).strip(), self._value))
        elif tag == "tr" and self._row:
            self._rows.append(self._row)


def tables_in(html):
    """The rows of cells of each table, by the id of its section. Headings are left out."""
    reader = _TableReader()
    reader.feed(html)
    return reader.tables


class App:
    """A running app, driven as its page drives it."""

    def __init__(self, address):
        self.address = address
        self._uploads = 0

    def do(self, action, **fields):
        """The result of an action that must succeed."""
        job = done(self.address, action, **fields)
        assert job["state"] == "done", job["problems"]
        return job["result"]

    def open(self, path):
        """Drop a workbook on the page, or all the files of a folder."""
        self._uploads += 1
        for file in sorted(path.iterdir()) if path.is_dir() else [path]:
            query = urlencode({"batch": self._uploads, "name": file.name})
            keys = json.loads(request(self.address, f"upload?{query}", "PUT", file.read_bytes())[1])
        self.do("open", file=keys["folder" if path.is_dir() else "key"])
        assert not self.view()["broken"], self.view()["problems"]

    def view(self):
        return json.loads(request(self.address, "view")[1])

    def tables(self):
        """Every table that the page shows."""
        return tables_in("".join(part for part in self.view().values() if isinstance(part, str)))

    def fetch(self, offer):
        """The content of a file that an action has made."""
        return request_bytes(self.address, offer["file"])[1]
