"""Git's smart protocol, for a fake forge's repository that was given `git`."""

import base64
import os
import re
import subprocess


def serve_git(forge, method, path, query, headers, body):
    """Returns the status, the content and the headers."""
    name, _, rest = path[1:].partition(".git/")
    repo = forge.repositories.get(name.lower())
    if repo is None or repo.git is None:
        return 404, b"", {}
    password = base64.b64decode(headers.get("Authorization", "").partition(" ")[2]).decode().partition(":")[2]
    if repo.private and password not in forge.accounts:
        return 401, b"", {"WWW-Authenticate": 'Basic realm="forge"'}
    if command := re.search(rb"command=([\w-]+)", body):
        forge.git_log.append((repo.path, command[1].decode()))
    request = {
        "GIT_PROJECT_ROOT": str(repo.git),
        "GIT_HTTP_EXPORT_ALL": "1",
        "PATH_INFO": f"/{rest}",
        "QUERY_STRING": query,
        "REQUEST_METHOD": method,
        "CONTENT_TYPE": headers.get("Content-Type", ""),
        "HTTP_CONTENT_ENCODING": headers.get("Content-Encoding", ""),
        "GIT_PROTOCOL": headers.get("Git-Protocol", ""),
    }
    command = ["git", "-c", "uploadpack.allowFilter=true", "http-backend"]
    output = subprocess.run(command, env=os.environ | request, input=body, capture_output=True).stdout
    head, _, content = output.partition(b"\r\n\r\n")
    fields = dict(line.split(": ", 1) for line in head.decode().splitlines())
    return int(fields.pop("Status", "200")[:3]), content, fields
