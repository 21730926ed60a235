"""Reading a request's body."""

from fastapi import Request


async def read_body(request: Request, limit: int) -> bytes | None:
    """None as soon as it is known to be over the limit."""
    declared = request.headers.get("Content-Length", "")
    if declared.isdecimal() and int(declared) > limit:
        return None
    chunks, size = [], 0
    async for chunk in request.stream():
        chunks.append(chunk)
        size += len(chunk)
        if size > limit:
            return None
    return b"".join(chunks)
