//! `trilane serve`: the page, a mirror of products, and a relay to the archives that refuse pages.

use std::fs::File;
use std::io::Write;
use std::net::TcpListener;
use std::path::{Path, PathBuf};

use super::fetcher::get_checked;
use super::folder::Folder;
use super::http::{self, Request, Response};
use super::terminal::to_stdout;
use super::transfer::{Client, Failure, Route};
use crate::catalogue::relayed_url;
use crate::gnss::Error;

/// The paths and contents of the page's files; empty when the page was not built first.
const EMBEDDED_SITE: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/site.rs"));
const USUAL_PORT: u16 = 8080;
/// The version of `relay/`'s answer and routes.
const RELAY_DESCRIPTION: &str = r#"{"relay":1}"#;

#[derive(clap::Args, Debug)]
pub struct Arguments {
    /// The port on 127.0.0.1; 0 takes any that is free [default: 8080 if it is free]
    #[arg(long)]
    port: Option<u16>,
    /// Offer this folder's products and examples to the page
    #[arg(long, value_name = "DIR")]
    mirror: Option<PathBuf>,
    /// Serve this folder in place of the built-in page
    #[arg(long, value_name = "DIR")]
    site: Option<PathBuf>,
    /// Do not fetch from the archives for the page
    #[arg(long, conflicts_with = "via")]
    no_relay: bool,
    #[command(flatten)]
    route: Route,
}

struct Routes {
    /// `None` for the embedded site.
    site: Option<Folder>,
    mirror: Option<Folder>,
    relay: Option<Client>,
}

pub fn run(arguments: &Arguments) -> Result<(), Error> {
    let routes = &Routes {
        site: site(arguments.site.as_deref())?,
        mirror: arguments.mirror.as_deref().map(Folder::open).transpose()?,
        relay: (!arguments.no_relay).then(|| Client::new(&arguments.route)),
    };
    let listen = |port: u16| {
        let bound = TcpListener::bind(("127.0.0.1", port)).and_then(|listener| Ok((listener.local_addr()?, listener)));
        bound.map_err(|error| {
            Error::new("port-unusable", format!("Port {port} cannot be used: {error}. Choose another with --port."))
        })
    };
    let (address, listener) = arguments.port.map_or_else(|| listen(USUAL_PORT).or_else(|_| listen(0)), listen)?;
    to_stdout(|out| writeln!(out, "http://{address}/"))?;
    http::serve(&listener, &|request: &Request| {
        routes.answer(request).with("Cache-Control", "no-cache").with("X-Content-Type-Options", "nosniff")
    });
    Ok(())
}

fn site(chosen: Option<&Path>) -> Result<Option<Folder>, Error> {
    let checkout = Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/www"));
    let missing = |message: String| Err(Error::new("site-missing", message));
    match chosen {
        Some(path) if path.join("index.html").is_file() => Folder::open(path).map(Some),
        Some(path) => missing(format!("{} has no index.html. Give --site the folder of the page.", path.display())),
        None if !EMBEDDED_SITE.is_empty() => Ok(None),
        None if checkout.join("pkg/trilane_bg.wasm").is_file() => Folder::open(checkout).map(Some),
        None => missing(
            "This trilane was built without its page: run scripts/run in a checkout, or unpack the release's \
             trilane-site.tar.gz and pass --site DIR."
                .into(),
        ),
    }
}

impl Routes {
    fn answer(&self, request: &Request) -> Response {
        if !matches!(&*request.method, "GET" | "HEAD") {
            return Response::text(405, "Only GET and HEAD are served.").with("Allow", "GET, HEAD");
        }
        // Another site could point its own name at this machine and so read the mirror.
        if !matches!(
            request.header("Host").and_then(|host| host.split(':').next()),
            None | Some("127.0.0.1" | "localhost")
        ) {
            return Response::text(403, "Ask for this server as 127.0.0.1 or localhost.");
        }
        let target = request.target.split('?').next().unwrap_or("");
        if let Some((address, client)) = target.strip_prefix("/relay/").zip(self.relay.as_ref()) {
            let is_own_page = matches!(request.header("Sec-Fetch-Site"), None | Some("same-origin" | "none"));
            return if is_own_page {
                relay(client, address)
            } else {
                Response::text(403, "The relay is for this page alone.")
            };
        }
        let found = target.strip_prefix('/').and_then(percent_decoded).and_then(|path| {
            match (path.strip_prefix("mirror/"), &self.mirror) {
                (Some(path), Some(mirror)) => from_mirror(mirror, path),
                _ if path.is_empty() || path.ends_with('/') => self.page(&format!("{path}index.html")),
                _ => self.page(&path).or_else(|| {
                    self.page(&format!("{path}/index.html"))?;
                    Some(Response::text(301, "").with("Location", &format!("{target}/")))
                }),
            }
        });
        found.unwrap_or_else(|| Response::text(404, "There is no such file."))
    }

    fn page(&self, path: &str) -> Option<Response> {
        let response = match &self.site {
            Some(folder) => from_folder(folder, path)?,
            None => Response::bytes(EMBEDDED_SITE.iter().find(|(name, _)| *name == path)?.1),
        };
        Some(typed(response, path))
    }
}

fn from_folder(folder: &Folder, path: &str) -> Option<Response> {
    File::open(folder.file(path)?).and_then(Response::file).ok()
}

fn from_mirror(mirror: &Folder, path: &str) -> Option<Response> {
    if path != "index.json" {
        // Whatever lies in the mirror is data, and never a page of this origin.
        return Some(typed(from_folder(mirror, path)?, ""));
    }
    Some(match mirror.list() {
        Ok(paths) => typed(Response::bytes(serde_json::to_vec(&paths).ok()?), path),
        Err(error) => Response::text(500, &error.message),
    })
}

fn relay(client: &Client, host_and_path: &str) -> Response {
    if host_and_path.is_empty() {
        return typed(Response::bytes(RELAY_DESCRIPTION), ".json");
    }
    let Some(url) = relayed_url(host_and_path) else {
        return Response::text(403, "That is not one of the known archives.");
    };
    match get_checked(client, &url, None) {
        Ok((bytes, _)) => typed(Response::bytes(bytes), ""),
        Err(failure) => {
            let status = match failure {
                Failure::Absent => 404,
                Failure::Refused(_) => 424,
                Failure::Broken(_) => 502,
                Failure::Unreachable(_) => 504,
            };
            Response::text(status, &failure.to_string())
        }
    }
}

fn typed(response: Response, path: &str) -> Response {
    let media_type = match path.rsplit('.').next() {
        Some("html") => "text/html; charset=utf-8",
        Some("js" | "mjs") => "text/javascript",
        Some("css") => "text/css",
        Some("wasm") => "application/wasm",
        Some("json") => "application/json",
        Some("webmanifest") => "application/manifest+json",
        Some("svg") => "image/svg+xml",
        Some("png") => "image/png",
        Some("txt" | "md" | "tsv") => "text/plain; charset=utf-8",
        _ => "application/octet-stream",
    };
    response.with("Content-Type", media_type)
}

fn percent_decoded(text: &str) -> Option<String> {
    let mut parts = text.split('%');
    let mut bytes = parts.next()?.as_bytes().to_vec();
    for part in parts {
        let (code, rest) = part.split_at_checked(2)?;
        bytes.push(u8::from_str_radix(code, 16).ok()?);
        bytes.extend(rest.as_bytes());
    }
    String::from_utf8(bytes).ok()
}
