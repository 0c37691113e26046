"""PTB's schema, with its imports taken from the folder beside it."""

import functools

from lxml import etree

NAMESPACES = {"dcc": "https://ptb.de/dcc", "si": "https://ptb.de/si"}


@functools.cache
def _schema(folder):
    class Offline(etree.Resolver):
        def resolve(self, url, _, context):
            return self.resolve_filename(str(folder / url.replace("\\", "/").rpartition("/")[2]), context)

    parser = etree.XMLParser(no_network=True)
    parser.resolvers.add(Offline())
    return etree.XMLSchema(etree.parse(str(folder / "dcc.xsd"), parser))


def faults_in(xml, shared):
    schema = _schema(shared / "dcc")
    schema.validate(etree.fromstring(xml))
    return [error.message for error in schema.error_log]


def texts(xml, path):
    return [each.text for each in etree.fromstring(xml).xpath(path, namespaces=NAMESPACES)]
