//! Decides which requests the workbench answers.
//!
//! Any web page that the user visits can send requests to a loopback port, and so can any other program. The
//! token keeps them out. The check of `Host` stops DNS rebinding, and that of `Origin` stops cross-site requests.

use std::fmt::Write;
use std::io::{self, Read};

use oxhttp::model::header::{HOST, ORIGIN};
use oxhttp::model::uri::Authority;
use oxhttp::model::{Body, Request, StatusCode};
use sha2::{Digest, Sha256};

const MAX_BODY_BYTES: u64 = 256 << 10;

/// A refused request: its status, and the reason for the user.
pub(super) type HttpError = (StatusCode, String);

#[derive(Clone, Debug)]
pub(super) struct RequestGuard {
    port: u16,
    token: String,
}

impl RequestGuard {
    /// A guard with a new token of 128 random bits.
    pub(super) fn new(port: u16) -> io::Result<Self> {
        let mut bytes = [0; 16];
        getrandom::fill(&mut bytes).map_err(|cause| io::Error::other(cause.to_string()))?;
        let token = bytes.iter().fold(String::new(), |mut token, byte| {
            let _ = write!(token, "{byte:02x}");
            token
        });
        Ok(Self { port, token })
    }

    /// The address of the page. The token is its folder, so that every relative link carries it.
    pub(super) fn address(&self) -> String {
        format!("http://127.0.0.1:{}/{}/", self.port, self.token)
    }

    /// The part of the path that follows the token, if the request may be answered.
    pub(super) fn admit<'a>(&self, request: &'a Request<Body>) -> Result<&'a str, HttpError> {
        let forbidden = |reason: &str| Err((StatusCode::FORBIDDEN, reason.to_owned()));
        let header = |name| {
            request
                .headers()
                .get(name)
                .map(|value| value.to_str().unwrap_or_default())
        };
        let hosts = [
            header(HOST),
            request.uri().authority().map(Authority::as_str),
        ];
        if !hosts
            .into_iter()
            .all(|host| host.is_some_and(|host| self.is_own(host)))
        {
            return forbidden("the workbench answers only at 127.0.0.1 and localhost");
        }
        if header(ORIGIN).is_some_and(|origin| {
            !origin
                .strip_prefix("http://")
                .is_some_and(|host| self.is_own(host))
        }) {
            return forbidden("the workbench answers only its own page");
        }
        let path = request.uri().path().trim_start_matches('/');
        match path.split_once('/') {
            // Digests are compared, so that the time taken says nothing about the token.
            Some((token, rest)) if Sha256::digest(token) == Sha256::digest(&self.token) => Ok(rest),
            _ => forbidden(
                "open the whole address that `rtcdsl serve` printed, with its token and its final slash",
            ),
        }
    }

    fn is_own(&self, host: &str) -> bool {
        let (name, port) = host.split_once(':').unwrap_or((host, "80"));
        (name == "127.0.0.1" || name.eq_ignore_ascii_case("localhost"))
            && port == self.port.to_string()
    }
}

/// The body of a request, unless it is too large.
pub(super) fn read_body(request: &mut Request<Body>) -> Result<Vec<u8>, HttpError> {
    let mut bytes = Vec::new();
    let read = request
        .body_mut()
        .take(MAX_BODY_BYTES + 1)
        .read_to_end(&mut bytes);
    match read {
        Ok(length) if length as u64 <= MAX_BODY_BYTES => Ok(bytes),
        Ok(_) => Err((
            StatusCode::PAYLOAD_TOO_LARGE,
            format!("a request may hold at most {} KiB", MAX_BODY_BYTES >> 10),
        )),
        Err(cause) => Err((StatusCode::BAD_REQUEST, cause.to_string())),
    }
}
