"""An OpenID Connect provider on loopback, which can be told to misbehave. It signs in whoever comes."""

import base64
import hashlib
import json
import secrets
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlencode, urlsplit

from joserfc import jwt
from joserfc.jwk import OctKey, RSAKey

CLIENT, SECRET = "maintsite", "a secret that only these tests use"


def _encoded(content):
    return base64.urlsafe_b64encode(content).rstrip(b"=").decode()


class Provider(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.keys = [RSAKey.generate_key(2048, {"kid": "1"}) for _ in range(2)]
        self.behave()
        threading.Thread(target=self.serve_forever, args=[0.02], daemon=True).start()

    def behave(self):
        self.claims = {"sub": "17", "preferred_username": "planner"}  # None leaves a claim out.
        self.userinfo = {"sub": "17"}
        self.published = self.keys[0]
        self.signing = "published key"
        self.answers = {}  # By path: the status and body to give instead.
        self.visits = {}

    def answer(self, path, given, headers):
        if path in self.answers:
            return self.answers[path]
        if path == "/.well-known/openid-configuration":
            return 200, self.description()
        if path == "/keys":
            return 200, {"keys": [self.published.as_dict(private=False)]}
        if path == "/userinfo":
            return (200, self.userinfo) if headers["Authorization"] == "Bearer access" else (401, {})
        if path == "/authorize":
            code = secrets.token_hex()
            self.visits[code] = given
            return 302, f"{given['redirect_uri']}?{urlencode({'code': code, 'state': given['state']})}"
        return self._token(given, headers) if path == "/token" else (404, {})

    def description(self):
        paths = {"authorization": "authorize", "token": "token", "userinfo": "userinfo"}
        return {f"{name}_endpoint": f"{self.url}/{path}" for name, path in paths.items()} | {
            "issuer": self.url,
            "jwks_uri": f"{self.url}/keys",
            "id_token_signing_alg_values_supported": ["RS256", "HS256", "none"],
        }

    def _token(self, given, headers):
        visit = self.visits.pop(given.get("code"), None)
        name, _, secret = base64.b64decode(headers["Authorization"].split()[1]).decode().partition(":")
        if (name, dict(parse_qsl(f"secret={secret}"))["secret"]) != (CLIENT, SECRET):
            return 401, {"error": "invalid_client"}
        challenge = _encoded(hashlib.sha256(given["code_verifier"].encode()).digest())
        if not visit or (visit["code_challenge"], visit["redirect_uri"]) != (
            challenge,
            given["redirect_uri"],
        ):
            return 400, {"error": "invalid_grant"}
        now = int(time.time())
        claims = {"iss": self.url, "aud": CLIENT, "iat": now, "exp": now + 300, "nonce": visit["nonce"]}
        claims = {name: value for name, value in (claims | self.claims).items() if value is not None}
        return 200, {"access_token": "access", "token_type": "Bearer", "id_token": self._signed(claims)}

    def _signed(self, claims):
        if self.signing == "nothing":
            return "".join(f"{_encoded(json.dumps(part).encode())}." for part in ({"alg": "none"}, claims))
        if self.signing == "public key as a secret":
            key = OctKey.import_key(self.published.as_der(private=False))
            return jwt.encode({"alg": "HS256", "kid": "1"}, claims, key)
        key = self.published if self.signing == "published key" else self.keys[1]
        return jwt.encode({"alg": "RS256", "kid": "1"}, claims, key)


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        address = urlsplit(self.path)
        sent = self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()
        status, body = self.server.answer(address.path, dict(parse_qsl(sent or address.query)), self.headers)
        self.send_response(status)
        self.send_header(*(("Location", body) if status == 302 else ("Content-Type", "application/json")))
        self.end_headers()
        self.wfile.write(body if isinstance(body, bytes) else json.dumps(body).encode())

    do_POST = do_GET

    def log_message(self, *arguments):
        pass
