"""A parts catalogue on spyne: SOAP 1.1 at /11 and SOAP 1.2 at /12. Usage: service.py PORT"""

import itertools
import sys
from wsgiref.simple_server import make_server

from spyne import Application, ComplexModel, Fault, Integer, ServiceBase, Unicode, rpc
from spyne.protocol.soap import Soap11, Soap12
from spyne.server.wsgi import WsgiApplication

serials = itertools.count(1)


class Part(ComplexModel):
    __namespace__ = "urn:parts"
    name = Unicode
    # Differs in each reply, so that a test can tell a stored one from a new one.
    serial = Integer


class Catalogue(ServiceBase):
    @rpc(Unicode, _returns=Part)
    def GetPart(ctx, name):
        serial = next(serials)
        if name == "unobtainium":
            raise Fault("Client.NoSuchPart", f"No such part, reply {serial}")
        return Part(name=name, serial=serial)


def serve(protocol):
    application = Application(
        [Catalogue], "urn:parts", name=protocol.__name__, in_protocol=protocol(validator="lxml"), out_protocol=protocol()
    )
    return WsgiApplication(application)


versions = {"/11": serve(Soap11), "/12": serve(Soap12)}


def route(environ, start_response):
    return versions[environ["PATH_INFO"]](environ, start_response)


make_server("127.0.0.1", int(sys.argv[1]), route).serve_forever()
