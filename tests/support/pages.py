"""A report as a parser sees it."""

from html.parser import HTMLParser


class Page(HTMLParser):
    """`tags` holds each element's name and attributes; `text` all the words, one space apart."""

    def __init__(self, file):
        super().__init__()
        self.tags, self._pieces = [], []
        self.feed(file.read_text(encoding="utf-8"))
        self.text = " ".join(" ".join(self._pieces).split())

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))

    def handle_data(self, data):
        self._pieces.append(data)

    def values(self, attribute):
        return [attributes[attribute] for _, attributes in self.tags if attribute in attributes]
