"""A WebSocket server that sends each frame back: the least that a round trip can cost."""

import sys

from websockets.asyncio.server import serve

from chassis import service


async def echo(connection):
    async for frame in connection:
        await connection.send(frame)


async def main(stop):
    async with serve(echo, "127.0.0.1", int(sys.argv[1]), compression=None):
        await stop.wait()


if __name__ == "__main__":
    service.run(main)
