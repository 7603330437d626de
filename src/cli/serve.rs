//! `trilane serve`: the page, a mirror of products, and a relay to the archives that refuse pages.

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};

use tiny_http::{Header, Method, Request, Response, ResponseBox, Server};

use super::download::get_checked;
use super::folder::Folder;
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
        Server::http(("127.0.0.1", port)).map_err(|error| {
            Error::new("port-unusable", format!("Port {port} cannot be used: {error}. Choose another with --port."))
        })
    };
    let server = arguments.port.map_or_else(|| listen(USUAL_PORT).or_else(|_| listen(0)), listen)?;
    to_stdout(|out| writeln!(out, "http://{}/", server.server_addr()))?;
    std::thread::scope(|scope| {
        for request in server.incoming_requests() {
            // A slow archive must not hold up the page, and a browser that hangs up is no error.
            scope.spawn(move || {
                let response = routes.answer(&request).with_header(header("Cache-Control", "no-cache"));
                let _ = request.respond(response.with_header(header("X-Content-Type-Options", "nosniff")));
            });
        }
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
    fn answer(&self, request: &Request) -> ResponseBox {
        if !matches!(request.method(), Method::Get | Method::Head) {
            return text(405, "Only GET and HEAD are served.").with_header(header("Allow", "GET, HEAD"));
        }
        let sent = |name| request.headers().iter().find(|header| header.field.equiv(name)).map(|h| h.value.as_str());
        // Another site could point its own name at this machine and so read the mirror.
        if !matches!(sent("Host").and_then(|host| host.split(':').next()), None | Some("127.0.0.1" | "localhost")) {
            return text(403, "Ask for this server as 127.0.0.1 or localhost.");
        }
        let target = request.url().split('?').next().unwrap_or("");
        if let Some((address, client)) = target.strip_prefix("/relay/").zip(self.relay.as_ref()) {
            let is_own_page = matches!(sent("Sec-Fetch-Site"), None | Some("same-origin" | "none"));
            return if is_own_page { relay(client, address) } else { text(403, "The relay is for this page alone.") };
        }
        let found = target.strip_prefix('/').and_then(percent_decoded).and_then(|path| {
            match (path.strip_prefix("mirror/"), &self.mirror) {
                (Some(path), Some(mirror)) => from_mirror(mirror, path),
                _ if path.is_empty() || path.ends_with('/') => self.page(&format!("{path}index.html")),
                _ => self.page(&path).or_else(|| {
                    self.page(&format!("{path}/index.html"))?;
                    Some(text(301, "").with_header(header("Location", &format!("{target}/"))))
                }),
            }
        });
        found.unwrap_or_else(|| text(404, "There is no such file."))
    }

    fn page(&self, path: &str) -> Option<ResponseBox> {
        let response = match &self.site {
            Some(folder) => from_folder(folder, path)?,
            None => Response::from_data(EMBEDDED_SITE.iter().find(|(name, _)| *name == path)?.1).boxed(),
        };
        Some(typed(response, path))
    }
}

fn from_folder(folder: &Folder, path: &str) -> Option<ResponseBox> {
    Some(Response::from_file(File::open(folder.file(path)?).ok()?).boxed())
}

fn from_mirror(mirror: &Folder, path: &str) -> Option<ResponseBox> {
    if path != "index.json" {
        // Whatever lies in the mirror is data, and never a page of this origin.
        return Some(typed(from_folder(mirror, path)?, ""));
    }
    Some(match mirror.list() {
        Ok(paths) => typed(Response::from_data(serde_json::to_vec(&paths).ok()?).boxed(), path),
        Err(error) => text(500, &error.message),
    })
}

fn relay(client: &Client, host_and_path: &str) -> ResponseBox {
    if host_and_path.is_empty() {
        return typed(Response::from_data(RELAY_DESCRIPTION).boxed(), ".json");
    }
    let Some(url) = relayed_url(host_and_path) else { return text(403, "That is not one of the known archives.") };
    match get_checked(client, &url, None) {
        Ok((bytes, _)) => typed(Response::from_data(bytes).boxed(), ""),
        Err(failure) => {
            let status = match failure {
                Failure::Absent => 404,
                Failure::Refused(_) => 424,
                Failure::Broken(_) => 502,
                Failure::Unreachable(_) => 504,
            };
            text(status, &failure.to_string())
        }
    }
}

fn typed(response: ResponseBox, path: &str) -> ResponseBox {
    let media_type = match path.rsplit('.').next() {
        Some("html") => "text/html; charset=utf-8",
        Some("js" | "mjs") => "text/javascript",
        Some("css") => "text/css",
        Some("wasm") => "application/wasm",
        Some("json") => "application/json",
        Some("webmanifest") => "application/manifest+json",
        Some("svg") => "image/svg+xml",
        Some("png") => "image/png",
        Some("txt" | "md") => "text/plain; charset=utf-8",
        _ => "application/octet-stream",
    };
    // A stated length lets the page show progress and notice a cut-off.
    response.with_header(header("Content-Type", media_type)).with_chunked_threshold(usize::MAX)
}

fn text(status: u16, message: &str) -> ResponseBox {
    Response::from_string(message).with_status_code(status).boxed()
}

fn header(name: &str, value: &str) -> Header {
    Header::from_bytes(name, value).expect("our own headers and request targets are ASCII")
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
