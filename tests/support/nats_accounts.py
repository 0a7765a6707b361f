"""Makes what nsc would: a NATS operator, an account with JetStream, and users' .creds files."""
import base64
import binascii
import json
import time

from nacl.signing import SigningKey

OPERATOR, ACCOUNT, USER, SEED = 14 << 3, 0, 20 << 3, 18 << 3


def spell_key(raw):
    checksum = binascii.crc_hqx(raw, 0).to_bytes(2, "little")
    return base64.b32encode(raw + checksum).decode().rstrip("=")


def spell_part(raw):
    return base64.urlsafe_b64encode(raw).decode().rstrip("=")


class Key:
    def __init__(self, role):
        self.secret = SigningKey.generate()
        self.public = spell_key(bytes([role]) + bytes(self.secret.verify_key))
        self.seed = spell_key(bytes([SEED | role >> 5, role << 3 & 0xff]) + bytes(self.secret))

    def vouch(self, subject, kind, **claims):
        parts = ({"typ": "JWT", "alg": "ed25519-nkey"},
                 {"iat": int(time.time()), "iss": self.public, "sub": subject.public,
                  "nats": {"type": kind, "version": 2, **claims}})
        text = ".".join(spell_part(json.dumps(part).encode()) for part in parts)
        return f"{text}.{spell_part(self.secret.sign(text.encode()).signature)}"


def server_config(account):
    operator, system = Key(OPERATOR), Key(ACCOUNT)
    limits = dict.fromkeys(["subs", "data", "payload", "conn", "mem_storage", "disk_storage",
                            "streams", "consumer"], -1)
    return (f'operator: "{operator.vouch(operator, "operator")}"\n'
            f'system_account: {system.public}\nresolver: MEMORY\nresolver_preload: {{\n'
            f'{system.public}: "{operator.vouch(system, "account")}"\n'
            f'{account.public}: "{operator.vouch(account, "account", limits=limits)}"\n}}\n')


def write_credentials(path, account):
    user = Key(USER)
    token = account.vouch(user, "user", subs=-1, data=-1, payload=-1)
    path.write_text("".join(f"-----BEGIN {name}-----\n{text}\n------END {name}------\n"
                            for name, text in (("NATS USER JWT", token),
                                               ("USER NKEY SEED", user.seed))))
    return path
