"""A certificate authority that lasts as long as the data folder, and the server's certificate.

Workers trust the authority. So the server can make a new certificate at each start, for whatever
name it has then. The extensions are those that Python's strict checking asks for.
"""

from datetime import UTC, datetime, timedelta
from ipaddress import ip_address
from pathlib import Path
from typing import NamedTuple

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.x509.oid import ExtendedKeyUsageOID

from runner.private_files import write_private
from solvers.errors import InputError

AUTHORITY_FILE = "authority.pem"
SERVER_FILE = "server.pem"

_LIFE = timedelta(days=30 * 365)
_CLOCK_SLACK = timedelta(days=2)  # a worker's clock may be behind
_KEY_USES = (
    *("digital_signature", "content_commitment", "key_encipherment", "data_encipherment"),
    *("key_agreement", "key_cert_sign", "crl_sign", "encipher_only", "decipher_only"),
)


class _Identity(NamedTuple):
    key: ec.EllipticCurvePrivateKey
    certificate: x509.Certificate

    @property
    def public_text(self) -> str:
        return self.certificate.public_bytes(serialization.Encoding.PEM).decode()

    def save(self, file: Path) -> None:
        form = serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8
        key_text = self.key.private_bytes(*form, serialization.NoEncryption()).decode()
        write_private(file, self.public_text + key_text)


def issue_certificate(folder: Path, hosts: set[str]) -> str:
    """Write SERVER_FILE for these names and addresses. Returns the certificate to trust."""
    if not (folder / AUTHORITY_FILE).exists():
        _new_authority().save(folder / AUTHORITY_FILE)
    authority = _load(folder / AUTHORITY_FILE)
    key = ec.generate_private_key(ec.SECP256R1())
    names = x509.SubjectAlternativeName(map(_host_name, sorted(hosts)))
    signer = x509.AuthorityKeyIdentifier.from_issuer_public_key(authority.key.public_key())
    certificate = (
        _draft(key, "tlp-exp server")
        .issuer_name(authority.certificate.subject)
        .add_extension(x509.BasicConstraints(ca=False, path_length=None), critical=True)
        .add_extension(_key_usage("digital_signature"), critical=True)
        .add_extension(x509.ExtendedKeyUsage([ExtendedKeyUsageOID.SERVER_AUTH]), critical=False)
        .add_extension(names, critical=False)
        .add_extension(signer, critical=False)
        .sign(authority.key, hashes.SHA256())
    )
    _Identity(key, certificate).save(folder / SERVER_FILE)
    return authority.public_text


def _new_authority() -> _Identity:
    key = ec.generate_private_key(ec.SECP256R1())
    name = "tlp-exp authority"
    certificate = (
        _draft(key, name)
        .issuer_name(_subject(name))
        .add_extension(x509.BasicConstraints(ca=True, path_length=0), critical=True)
        .add_extension(_key_usage("key_cert_sign", "crl_sign"), critical=True)
        .sign(key, hashes.SHA256())
    )
    return _Identity(key, certificate)


def _load(file: Path) -> _Identity:
    data = file.read_bytes()
    try:
        key = serialization.load_pem_private_key(data, password=None)
        if isinstance(key, ec.EllipticCurvePrivateKey):
            return _Identity(key, x509.load_pem_x509_certificate(data))
    except ValueError:
        pass
    raise InputError(f"{file} is damaged; delete it, and give the workers the new cluster file")


def _draft(key: ec.EllipticCurvePrivateKey, name: str) -> x509.CertificateBuilder:
    now = datetime.now(UTC)
    return (
        x509.CertificateBuilder()
        .subject_name(_subject(name))
        .public_key(key.public_key())
        .serial_number(x509.random_serial_number())
        .not_valid_before(now - _CLOCK_SLACK)
        .not_valid_after(now + _LIFE)
        .add_extension(x509.SubjectKeyIdentifier.from_public_key(key.public_key()), critical=False)
    )


def _subject(name: str) -> x509.Name:
    return x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, name)])


def _key_usage(*allowed: str) -> x509.KeyUsage:
    return x509.KeyUsage(**{use: use in allowed for use in _KEY_USES})


def _host_name(host: str) -> x509.GeneralName:
    try:
        return x509.IPAddress(ip_address(host))
    except ValueError:
        return x509.DNSName(host)
