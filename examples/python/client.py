"""Drives `ondelette serve` from Python. Usage: python3 client.py [COMMAND...], by default `npx ondelette`."""

import json
import subprocess
import sys

command = sys.argv[1:] or ["npx", "ondelette"]

with subprocess.Popen([*command, "serve"], stdin=subprocess.PIPE, stdout=subprocess.PIPE, encoding="utf-8") as server:

    def ask(op, **fields):
        print(json.dumps({"op": op, **fields}), file=server.stdin, flush=True)
        reply = json.loads(server.stdout.readline())
        if not reply["ok"]:
            raise RuntimeError(reply["error"]["message"])
        return reply

    for k in (1, 2, 3):
        problem = {
            "equations": ["y'' = -k^2*y"],
            "conditions": ["y(0) = 0", "y'(0) = k"],
            "domain": {"t": [0, 1]},
            "parameters": {"k": k},
        }
        handle = ask("solve", problem=problem, options={"tol": 1e-10})["handle"]
        values = ask("evaluate", handle=handle, expression="y", at={"t": [0.5, 1]})["value"]
        ask("release", handle=handle)
        print(k, *values)
