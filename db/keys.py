"""Supervisors' Ed25519 keys. The private half is stored only under a passphrase (scrypt, then AES-GCM)."""

import json
import secrets
import unicodedata

from cryptography.exceptions import InvalidSignature, InvalidTag
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey
from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from cryptography.hazmat.primitives.kdf.scrypt import Scrypt

from db.seals import Row, canonical
from procedures.errors import InputError

SHORTEST_PASSPHRASE = 8
SCRYPT_COST = 2**16  # 64 MB for each guess. It is stored with the key, so it can rise.


def new_key(passphrase: str) -> tuple[Ed25519PrivateKey, str, str]:
    """The key, its public half in hexadecimal, and its private half encrypted."""
    if len(passphrase.strip()) < SHORTEST_PASSPHRASE:
        raise InputError(f"The passphrase is too short. Use {SHORTEST_PASSPHRASE} characters or more: several words.")
    key = Ed25519PrivateKey.generate()
    salt, nonce = secrets.token_bytes(16), secrets.token_bytes(12)
    cost = {"n": SCRYPT_COST, "r": 8, "p": 1}
    secret = _cipher(passphrase, salt, cost).encrypt(nonce, key.private_bytes_raw(), None)
    stored = {"scrypt": cost, "salt": salt.hex(), "nonce": nonce.hex(), "aes_gcm": secret.hex()}
    return key, key.public_key().public_bytes_raw().hex(), json.dumps(stored)


def open_key(encrypted: str, passphrase: str) -> Ed25519PrivateKey | None:
    """None for a wrong passphrase."""
    stored = json.loads(encrypted)
    salt, nonce, secret = (bytes.fromhex(stored[name]) for name in ("salt", "nonce", "aes_gcm"))
    try:
        private = _cipher(passphrase, salt, stored["scrypt"]).decrypt(nonce, secret, None)
    except InvalidTag:
        return None
    return Ed25519PrivateKey.from_private_bytes(private)


def signed(key: Ed25519PrivateKey, name: str, table: str, row: Row) -> Row:
    row = {**row, "signed_by": name}
    return {**row, "signature": key.sign(canonical(table, row)).hex()}


def is_signed_with(public_key: str, table: str, row: Row) -> bool:
    try:
        Ed25519PublicKey.from_public_bytes(bytes.fromhex(public_key)).verify(
            bytes.fromhex(row["signature"]), canonical(table, {**row, "signature": None})
        )
    except (InvalidSignature, ValueError, TypeError):
        return False
    return True


def _cipher(passphrase: str, salt: bytes, cost: dict[str, int]) -> AESGCM:
    # Keyboards differ in how they compose letters such as й and é.
    typed = unicodedata.normalize("NFKC", passphrase).encode("utf-8", "surrogatepass")
    return AESGCM(Scrypt(salt, 32, cost["n"], cost["r"], cost["p"]).derive(typed))
