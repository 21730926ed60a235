"""The exception tree.

Error
    UnusableFile        a key, certificate, schema package or settings file cannot be used
    WrongOption         tables: an option cannot be understood
    InvalidDocument     validation.findings: carries the report
    SolverError         offers: the solver is missing, or found no schedule
    GatewayError        client: the exchange itself failed
"""


class Error(Exception):
    """Base of every exception that this package raises on purpose."""


class UnusableFile(Error):
    """A file that the call depends on, other than the document itself, cannot be used."""
