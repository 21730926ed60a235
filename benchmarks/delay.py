"""A loopback proxy that adds some milliseconds to each round trip. It prints its port.

python benchmarks/delay.py TARGET_PORT MILLISECONDS
"""

import asyncio
import sys
from contextlib import closing, suppress


async def pump(source: asyncio.StreamReader, sink: asyncio.StreamWriter, seconds: float) -> None:
    with closing(sink), suppress(OSError):
        while data := await source.read(1 << 20):
            await asyncio.sleep(seconds)
            sink.write(data)
            await sink.drain()


async def connect(near_in: asyncio.StreamReader, near_out: asyncio.StreamWriter) -> None:
    far_in, far_out = await asyncio.open_connection("127.0.0.1", int(sys.argv[1]))
    await asyncio.gather(pump(near_in, far_out, float(sys.argv[2]) / 1000), pump(far_in, near_out, 0))


async def main() -> None:
    server = await asyncio.start_server(connect, "127.0.0.1", 0)
    print(server.sockets[0].getsockname()[1], flush=True)
    await server.serve_forever()


asyncio.run(main())
