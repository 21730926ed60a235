"""The signed-message gateway. Its public surface is the `ebix-gateway` command and the HTTP routes."""
