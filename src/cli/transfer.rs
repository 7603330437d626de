//! One file over HTTP or FTP, from the catalogue's archives and nowhere else.

use std::fmt;
use std::io::{self, Read};
use std::net::{SocketAddr, TcpStream, ToSocketAddrs};
use std::time::Duration;

use suppaftp::types::FileType;
use suppaftp::{FtpError, FtpStream, Status};
use ureq::http::Uri;

use super::proxy::{proxy_for, tls_config};
use super::terminal::progress_bar;
use crate::catalogue::is_allowed;

const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);
const SILENCE_TIMEOUT: Duration = Duration::from_secs(30);
const MOST_REDIRECTS: usize = 5;
/// Several times the largest product, an unpacked antenna model.
const MOST_BYTES: u64 = 256 << 20;

#[derive(clap::Args, Clone, Debug, Default)]
pub struct Route {
    /// Ask this server for URL/HOST/PATH in place of the archives, such as another `trilane serve`'s /relay; an
    /// ftp:// URL takes the FTP archives [repeatable]
    #[arg(long, value_name = "URL", value_parser = gateway)]
    via: Vec<String>,
}

fn gateway(text: &str) -> Result<String, String> {
    let uri: Option<Uri> = text.parse().ok();
    match uri.as_ref().and_then(Uri::scheme_str) {
        Some("http" | "https" | "ftp") => Ok(text.trim_end_matches('/').into()),
        _ => Err("it must be an http://, https:// or ftp:// address".into()),
    }
}

/// Why a file did not arrive.
#[derive(Clone, Debug, PartialEq)]
pub enum Failure {
    /// The archive does not have it.
    Absent,
    /// Asking again would not help.
    Refused(String),
    /// The host does not answer at all.
    Unreachable(String),
    /// Asking again may help.
    Broken(String),
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Absent => f.write_str("not there"),
            Self::Unreachable(cause) => write!(f, "no connection ({cause})"),
            Self::Refused(cause) | Self::Broken(cause) => f.write_str(cause),
        }
    }
}

pub struct Client {
    agent: ureq::Agent,
    route: Route,
}

impl Client {
    pub fn new(route: &Route) -> Self {
        let config = ureq::Agent::config_builder()
            .user_agent(concat!("trilane/", env!("CARGO_PKG_VERSION")))
            .http_status_as_error(false)
            // Each hop is checked against the catalogue.
            .max_redirects(0)
            .tls_config(tls_config())
            .timeout_resolve(Some(CONNECT_TIMEOUT))
            .timeout_connect(Some(CONNECT_TIMEOUT))
            .timeout_per_read(Some(SILENCE_TIMEOUT));
        Self { agent: config.build().new_agent(), route: route.clone() }
    }

    pub fn get(&self, url: &str) -> Result<Vec<u8>, Failure> {
        let mut url = url.to_owned();
        for _ in 0..=MOST_REDIRECTS {
            // A storage service signs its redirects in the query.
            if !is_allowed(url.split('?').next().unwrap_or(&url)) {
                return Err(Failure::Refused(format!("it leads to {url}, which is not one of the known archives")));
            }
            let uri: Uri = self.routed(&url).parse().map_err(|_| Failure::Refused(format!("{url} is no address")))?;
            if uri.scheme_str() == Some("ftp") {
                return ftp(&uri);
            }
            let proxy = proxy_for(&uri).map_err(Failure::Unreachable)?;
            let response = self.agent.get(&uri).config().proxy(proxy).build().call().map_err(http_failure)?;
            let location = response.headers().get("location").and_then(|value| value.to_str().ok());
            match (response.status().as_u16(), location) {
                (200, _) => {
                    let body = response.into_body();
                    return read(&uri, body.content_length(), body.into_reader()).map_err(broken);
                }
                (300..400, Some(location)) => url = resolve(&url, location),
                (404 | 410, _) => return Err(Failure::Absent),
                (status @ (408 | 429 | 500..), _) => return Err(Failure::Broken(format!("HTTP status {status}"))),
                (status, _) => return Err(Failure::Refused(format!("HTTP status {status}"))),
            }
        }
        Err(Failure::Refused("too many redirects".into()))
    }

    /// With any gateway given, no archive is contacted directly.
    fn routed(&self, url: &str) -> String {
        let is_ftp = |url: &str| url.starts_with("ftp:");
        let gateway = self.route.via.iter().find(|via| is_ftp(via) == is_ftp(url)).or(self.route.via.first());
        match (gateway, url.split_once("://")) {
            (Some(gateway), Some((_, host_and_path))) => format!("{gateway}/{host_and_path}"),
            _ => url.into(),
        }
    }
}

/// The address that a `Location` header means.
fn resolve(base: &str, location: &str) -> String {
    let base: Vec<_> = base.split('?').next().unwrap_or(base).split('/').collect();
    match location {
        _ if location.split('/').next().is_some_and(|first| first.ends_with(':')) => location.into(),
        _ if location.starts_with("//") => format!("{}{location}", base[0]),
        _ if location.starts_with('/') => format!("{}{location}", base[..3].join("/")),
        _ => format!("{}/{location}", base[..base.len() - 1].join("/")),
    }
}

fn http_failure(error: ureq::Error) -> Failure {
    use io::ErrorKind::{ConnectionAborted, ConnectionReset, UnexpectedEof};
    match error {
        ureq::Error::Io(error) if matches!(error.kind(), ConnectionReset | ConnectionAborted | UnexpectedEof) => {
            broken(error)
        }
        ureq::Error::Io(error) => Failure::Unreachable(error.to_string()),
        ureq::Error::Protocol(error) => broken(error),
        error => Failure::Unreachable(error.to_string()),
    }
}

fn broken(cause: impl fmt::Display) -> Failure {
    Failure::Broken(format!("the transfer broke off ({cause})"))
}

fn read(uri: &Uri, length: Option<u64>, body: impl Read) -> io::Result<Vec<u8>> {
    let bar = progress_bar(uri.path().rsplit('/').next().unwrap_or(""), length.unwrap_or(0), "{bytes}");
    let mut bytes = vec![];
    bar.wrap_read(body).take(MOST_BYTES).read_to_end(&mut bytes)?;
    match bytes.len() as u64 {
        MOST_BYTES => Err(io::Error::other("it is larger than any product")),
        received if length.is_some_and(|length| received < length) => Err(io::ErrorKind::UnexpectedEof.into()),
        _ => Ok(bytes),
    }
}

fn connect(address: SocketAddr) -> io::Result<TcpStream> {
    let stream = TcpStream::connect_timeout(&address, CONNECT_TIMEOUT)?;
    stream.set_read_timeout(Some(SILENCE_TIMEOUT))?;
    Ok(stream)
}

fn ftp(uri: &Uri) -> Result<Vec<u8>, Failure> {
    let unreachable = |error: io::Error| Failure::Unreachable(error.to_string());
    let mut addresses =
        (uri.host().unwrap_or(""), uri.port_u16().unwrap_or(21)).to_socket_addrs().map_err(unreachable)?;
    let host = addresses.find(SocketAddr::is_ipv4).ok_or(Failure::Unreachable("no IPv4 address".into()))?;
    let control = connect(host).map_err(unreachable)?;
    let retrieve = || {
        // The server chooses the data port, but not the host.
        let data = move |told: SocketAddr| connect(SocketAddr::new(host.ip(), told.port()));
        let mut session = FtpStream::connect_with_stream(control)?
            .passive_stream_builder(move |told| data(told).map_err(FtpError::ConnectionError));
        session.login("anonymous", "anonymous")?;
        session.transfer_type(FileType::Binary)?;
        let length = session.size(uri.path()).ok().map(|bytes| bytes as u64);
        let bytes = session.retr(uri.path(), |body| read(uri, length, body).map_err(FtpError::ConnectionError));
        let _ = session.quit();
        bytes
    };
    retrieve().map_err(|error| match error {
        FtpError::UnexpectedResponse(response) if response.status == Status::FileUnavailable => Failure::Absent,
        error => broken(error),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn locations_resolve_against_the_address_asked_for() {
        let resolved = ["https://b/x", "//b/x", "/x", "x"].map(|location| resolve("https://a/f/g?h/i", location));
        assert_eq!(resolved, ["https://b/x", "https://b/x", "https://a/x", "https://a/f/x"]);
    }
}
