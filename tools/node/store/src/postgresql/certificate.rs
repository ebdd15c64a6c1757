//! Whether a server's certificate is accepted, by libpq's rules.
//!
//! rustls checks chains by the rules of the web. Those refuse what the PostgreSQL manual's
//! "Creating Certificates" makes: a certificate that is its own root, one of X.509 version 1,
//! and one that names its host in the common name alone. So these three are checked here.

use std::{io, net::IpAddr};

use ring::digest;
use rustls::{
    CertificateError, DigitallySignedStruct, Error, RootCertStore, SignatureScheme,
    client::{
        danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier},
        verify_server_cert_signed_by_trust_anchor,
    },
    crypto::WebPkiSupportedAlgorithms,
    pki_types::{CertificateDer, ServerName, SignatureVerificationAlgorithm, UnixTime},
    server::ParsedCertificate,
};
use x509_cert::{
    Certificate, Version,
    der::{
        Any, Decode, Encode,
        oid::db::{rfc4519, rfc5912},
    },
    ext::pkix::{BasicConstraints, NameConstraints, SubjectAltName, name::GeneralName},
    spki::AlgorithmIdentifierOwned,
};

#[derive(Debug)]
pub struct Verifier {
    /// Without any, every certificate is accepted.
    pub roots: Option<Vec<CertificateDer<'static>>>,
    /// The name that the certificate must have, if that is checked.
    pub host: Option<String>,
    pub algorithms: WebPkiSupportedAlgorithms,
}

fn parse(der: &CertificateDer<'_>) -> Result<Certificate, Error> {
    Certificate::from_der(der).map_err(|_| CertificateError::BadEncoding.into())
}

fn refused(why: impl Into<String>) -> Error {
    Error::General(why.into())
}

/// Words a failed handshake for an operator.
pub fn explain(error: io::Error) -> io::Error {
    let why = match error.get_ref().and_then(|it| it.downcast_ref()) {
        Some(Error::General(why)) => why,
        Some(Error::InvalidCertificate(CertificateError::UnknownIssuer)) => UNKNOWN_ISSUER,
        _ => return error,
    };
    io::Error::other(format!("the server's certificate {why}"))
}

const UNKNOWN_ISSUER: &str = "is not signed by any valid root certificate of sslrootcert";

fn is_valid(certificate: &Certificate, now: UnixTime) -> bool {
    let validity = certificate.tbs_certificate.validity;
    let [from, until] = [validity.not_before, validity.not_after].map(|it| it.to_unix_duration());
    (from.as_secs()..=until.as_secs()).contains(&now.as_secs())
}

fn limits_names(certificate: &Certificate) -> bool {
    !matches!(
        certificate.tbs_certificate.get::<NameConstraints>(),
        Ok(None)
    )
}

/// Whether `certificate` may sign for any name. A root of version 1 cannot say that it may.
fn is_unlimited_authority(certificate: &Certificate) -> bool {
    let body = &certificate.tbs_certificate;
    let says_so = matches!(body.get::<BasicConstraints>(), Ok(Some((_, it))) if it.ca);
    (says_so || body.version == Version::V1) && !limits_names(certificate)
}

/// As rustls has them: without the sequence around.
fn is_algorithm(identifier: &AlgorithmIdentifierOwned, wanted: &[u8]) -> bool {
    Any::encode_from(identifier).is_ok_and(|it| it.value() == wanted)
}

fn has_signed<'a>(
    signer: &Certificate,
    message: &[u8],
    signature: &[u8],
    mut algorithms: impl Iterator<Item = &'a &'static dyn SignatureVerificationAlgorithm>,
) -> bool {
    let key = &signer.tbs_certificate.subject_public_key_info;
    algorithms.any(|it| {
        is_algorithm(&key.algorithm, &it.public_key_alg_id())
            && (it.verify_signature(key.subject_public_key.raw_bytes(), message, signature)).is_ok()
    })
}

impl Verifier {
    fn has_issued(&self, root: &Certificate, leaf: &Certificate) -> bool {
        let named = |it: &&&dyn SignatureVerificationAlgorithm| {
            is_algorithm(&leaf.signature_algorithm, &it.signature_alg_id())
        };
        let (algorithms, signature) = (self.algorithms.all.iter(), leaf.signature.raw_bytes());
        root.tbs_certificate.subject == leaf.tbs_certificate.issuer
            && is_unlimited_authority(root)
            && (leaf.tbs_certificate.to_der())
                .is_ok_and(|body| has_signed(root, &body, signature, algorithms.filter(named)))
    }

    fn check(
        &self,
        der: &CertificateDer<'_>,
        intermediates: &[CertificateDer<'_>],
        roots: &[CertificateDer<'static>],
        now: UnixTime,
    ) -> Result<(), Error> {
        let leaf = parse(der)?;
        let body = &leaf.tbs_certificate;
        if !is_valid(&leaf, now) {
            return Err(refused("has expired, or is not valid yet"));
        }
        let roots = roots.iter().filter_map(|der| Some((der, parse(der).ok()?)));
        let roots: Vec<_> = roots.filter(|(_, root)| is_valid(root, now)).collect();
        let own_root = body.subject == body.issuer;
        if own_root && roots.iter().any(|(root, _)| root[..] == der[..]) {
            // Trusted as it stands.
        } else if body.version == Version::V1 {
            if !roots.iter().any(|(_, root)| self.has_issued(root, &leaf)) {
                return Err(refused(format!(
                    "{UNKNOWN_ISSUER}; as it has X.509 version 1, its own issuer must be there"
                )));
            }
        } else if own_root && is_unlimited_authority(&leaf) {
            return Err(refused(UNKNOWN_ISSUER));
        } else {
            let mut store = RootCertStore::empty();
            store.add_parsable_certificates(roots.iter().map(|&(der, _)| der.clone()));
            let (parsed, all) = (ParsedCertificate::try_from(der)?, self.algorithms.all);
            verify_server_cert_signed_by_trust_anchor(&parsed, &store, intermediates, now, all)?;
        }
        let Some(host) = &self.host else {
            return Ok(());
        };
        // rustls has held only the alternative names against an authority's limits.
        let chain: Vec<_> = intermediates
            .iter()
            .filter_map(|it| parse(it).ok())
            .collect();
        let issuers = Vec::from_iter(
            chain
                .iter()
                .chain([&leaf])
                .map(|it| &it.tbs_certificate.issuer),
        );
        let used = (roots.iter().map(|(_, it)| it))
            .filter(|root| issuers.contains(&&root.tbs_certificate.subject));
        let names = names(&leaf, host, !used.chain(&chain).any(limits_names))?;
        match names.iter().any(|name| stands_for(name, host)) {
            true => Ok(()),
            false => Err(refused(format!("is for {names:?}, and not for {host:?}"))),
        }
    }

    fn check_handshake(
        &self,
        message: &[u8],
        der: &CertificateDer<'_>,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        let schemes = self.algorithms.mapping.iter();
        let algorithms = schemes
            .filter(|it| it.0 == signed.scheme)
            .flat_map(|it| it.1);
        match has_signed(&parse(der)?, message, signed.signature(), algorithms) {
            true => Ok(HandshakeSignatureValid::assertion()),
            false => Err(CertificateError::BadSignature.into()),
        }
    }
}

/// The alternative names, and the common name unless one of those is of the host's kind.
fn names(leaf: &Certificate, host: &str, with_common: bool) -> Result<Vec<String>, Error> {
    let body = &leaf.tbs_certificate;
    let extension = (body.get::<SubjectAltName>()).map_err(|_| CertificateError::BadEncoding)?;
    let (mut hosts, mut addresses) = (Vec::new(), Vec::new());
    for name in extension.into_iter().flat_map(|(_, it)| it.0) {
        match name {
            GeneralName::DnsName(name) => hosts.push(name.to_string()),
            GeneralName::IpAddress(octets) => {
                let short = <[u8; 4]>::try_from(octets.as_bytes()).map(IpAddr::from);
                let address = short.or(<[u8; 16]>::try_from(octets.as_bytes()).map(IpAddr::from));
                addresses.push(address.map(|it| it.to_string()).unwrap_or_default());
            }
            _ => {}
        }
    }
    let of_its_kind = host.parse::<IpAddr>().map_or(&hosts, |_| &addresses);
    if with_common && of_its_kind.is_empty() {
        let mut attributes = body.subject.0.iter().flat_map(|it| it.0.iter());
        let common = attributes.find(|it| it.oid == rfc4519::COMMON_NAME);
        hosts.extend(common.map(|it| String::from_utf8_lossy(it.value.value()).into_owned()));
    }
    Ok([hosts, addresses].concat())
}

/// A leading `*` stands for one label.
fn stands_for(name: &str, host: &str) -> bool {
    match (name.strip_prefix("*."), host.parse::<IpAddr>()) {
        (_, Ok(address)) => name.parse() == Ok(address),
        (Some(domain), _) => host.split_once('.').is_some_and(|(label, rest)| {
            !label.is_empty() && !domain.is_empty() && rest.eq_ignore_ascii_case(domain)
        }),
        (None, _) => name.eq_ignore_ascii_case(host),
    }
}

/// What binds a login to this certificate (RFC 5929 §4.1).
pub fn end_point(der: &CertificateDer<'_>) -> Option<Vec<u8>> {
    let algorithm = match parse(der).ok()?.signature_algorithm.oid {
        rfc5912::SHA_1_WITH_RSA_ENCRYPTION
        | rfc5912::SHA_256_WITH_RSA_ENCRYPTION
        | rfc5912::ECDSA_WITH_SHA_256 => &digest::SHA256,
        rfc5912::SHA_384_WITH_RSA_ENCRYPTION | rfc5912::ECDSA_WITH_SHA_384 => &digest::SHA384,
        rfc5912::SHA_512_WITH_RSA_ENCRYPTION | rfc5912::ECDSA_WITH_SHA_512 => &digest::SHA512,
        _ => return None,
    };
    Some(digest::digest(algorithm, der).as_ref().into())
}

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        leaf: &CertificateDer<'_>,
        intermediates: &[CertificateDer<'_>],
        _: &ServerName<'_>,
        _: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, Error> {
        if let Some(roots) = &self.roots {
            self.check(leaf, intermediates, roots, now)?;
        }
        Ok(ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        leaf: &CertificateDer<'_>,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        self.check_handshake(message, leaf, signed)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        leaf: &CertificateDer<'_>,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        let key = parse(leaf)?
            .tbs_certificate
            .subject_public_key_info
            .to_der();
        let key = key.map_err(|_| CertificateError::BadEncoding)?.into();
        rustls::crypto::verify_tls13_signature_with_raw_key(message, &key, signed, &self.algorithms)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.algorithms.supported_schemes()
    }
}
