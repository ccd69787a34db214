"""A small OpenID Connect provider on loopback, which signs in whoever types an address."""

import json
import secrets
import threading
import time
from contextlib import contextmanager
from html import escape
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlencode, urlsplit

from joserfc import jwt
from joserfc.jwk import RSAKey


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        address, url = urlsplit(self.path), self.server.url
        query = dict(parse_qsl(address.query))
        if address.path == "/.well-known/openid-configuration":
            endpoints = {"authorization_endpoint": f"{url}/ask", "token_endpoint": f"{url}/token"}
            self.reply({"issuer": url, "jwks_uri": f"{url}/keys"} | endpoints)
        elif address.path == "/keys":
            self.reply({"keys": [self.server.key.as_dict(private=False)]})
        elif address.path == "/ask":
            kept = (f'<input hidden name="{k}" value="{escape(v)}">' for k, v in query.items())
            fields = '<input name="email" aria-label="Address"><button>Go on</button>'
            self.reply(f'<form action="/grant">{"".join(kept)}{fields}</form>', "text/html")
        elif address.path == "/grant":
            self.server.grants[code := secrets.token_hex()] = query
            self.send_response(302)
            back = urlencode({"code": code, "state": query["state"]})
            self.send_header("Location", f"{query['redirect_uri']}?{back}")
            self.end_headers()
        else:
            self.send_error(404)

    def do_POST(self):
        form = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))
        grant, now, key = self.server.grants.pop(form["code"]), int(time.time()), self.server.key
        claims = {
            "iss": self.server.url,
            "aud": grant["client_id"],
            "nonce": grant["nonce"],
            "sub": grant["email"],
            "email": grant["email"],
            "email_verified": True,
            "iat": now,
            "exp": now + 3_600,
        }
        token = jwt.encode({"alg": "RS256", "kid": key.kid}, claims, key)
        self.reply({"access_token": "mock", "token_type": "Bearer", "id_token": token})

    def reply(self, content, kind="application/json"):
        self.send_response(200)
        self.send_header("Content-Type", kind)
        self.end_headers()
        self.wfile.write((content if isinstance(content, str) else json.dumps(content)).encode())

    def log_message(self, *_):
        pass


@contextmanager
def providing():
    """Yields the address of the provider's metadata."""
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server:
        server.url, server.grants = f"http://127.0.0.1:{server.server_port}", {}
        server.key = RSAKey.generate_key(auto_kid=True)
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"{server.url}/.well-known/openid-configuration"
        finally:
            server.shutdown()
