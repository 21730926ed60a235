"""The least that a gateway must do: verify, check the XSD, insert one row durably, and sign a receipt."""

import hashlib
import sqlite3
import sys
import threading
from pathlib import Path

import psycopg
import signxml
import uvicorn
from fastapi import FastAPI, Request, Response
from fastapi.concurrency import run_in_threadpool
from lxml import etree

from ebix_flex.datafiles import data_folder
from ebix_flex.signing import Signer, load_certificates

port, home, database, sender = int(sys.argv[1]), Path(sys.argv[2]), sys.argv[3], load_certificates(sys.argv[4])[0]
signer = Signer.load(home / "gateway.key", home / "gateway.crt")
own, sqlite_writer, app = threading.local(), threading.Lock(), FastAPI()


def connect():
    if database.startswith("postgresql"):
        return psycopg.connect(database, autocommit=True)
    connection = sqlite3.connect(home / "floor.db", isolation_level=None)
    connection.executescript("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL")
    return connection


def take_in(data: bytes) -> bytes:
    if not vars(own):
        own.connection, own.schema = connect(), etree.XMLSchema(file=data_folder("xsd") / "prequalification-1.xsd")
    own.schema.assertValid(signxml.XMLVerifier().verify(data, x509_cert=sender).signed_xml)
    digest = hashlib.sha256(data).hexdigest()
    if isinstance(own.connection, sqlite3.Connection):
        with sqlite_writer:
            own.connection.execute("INSERT INTO floor VALUES (?, ?)", (digest, data))
    else:
        own.connection.execute("INSERT INTO floor VALUES (%s, %s)", (digest, data))
    receipt = etree.fromstring(f"<Receipt><Digest>{digest}</Digest></Receipt>")
    return etree.tostring(signxml.XMLSigner().sign(receipt, key=signer.key, cert=[signer.certificate]))


@app.post("/v1/messages")
async def send(request: Request) -> Response:
    return Response(await run_in_threadpool(take_in, await request.body()), media_type="application/xml")


connect().execute("CREATE TABLE floor (digest text PRIMARY KEY, content bytea)")
uvicorn.run(app, port=port, http="h11", access_log=False, log_level="warning")
