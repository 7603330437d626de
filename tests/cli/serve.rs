//! `trilane serve`: the site, the mirror and the relay.

use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Stdio};
use std::time::Duration;

use tempfile::{TempDir, tempdir};

use crate::archive::{Archive, ERROR_PAGE, Reply};
use crate::{command, sample, trilane};

struct Served {
    process: Child,
    address: String,
    folder: TempDir,
}

struct Answer {
    status: u16,
    head: String,
    body: Vec<u8>,
}

impl Served {
    fn start(options: &str) -> Self {
        let folder = tempdir().unwrap();
        for path in [
            "site/index.html",
            "site/labs/index.html",
            "site/a.wasm",
            "mirror/2024/a b.html",
            "mirror/.hidden",
            "private",
        ] {
            fs::create_dir_all(folder.path().join(path).parent().unwrap()).unwrap();
            fs::write(folder.path().join(path), path).unwrap();
        }
        let mut command = command(folder.path(), &format!("serve --port 0 --site site --mirror mirror {options}"));
        let mut process = command.stdout(Stdio::piped()).spawn().unwrap();
        let url = BufReader::new(process.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        Self { process, address: url.trim_start_matches("http://").trim_end_matches('/').into(), folder }
    }

    /// Sends the request as it is written, where a client library would tidy its path.
    fn send(&self, request: &str) -> Answer {
        let mut stream = TcpStream::connect(&self.address).unwrap();
        stream.write_all(format!("{request}\r\nConnection: close\r\n\r\n").as_bytes()).unwrap();
        let mut bytes = vec![];
        stream.read_to_end(&mut bytes).unwrap();
        let body = bytes.split_off(bytes.windows(4).position(|window| window == b"\r\n\r\n").unwrap() + 4);
        let head = String::from_utf8(bytes).unwrap();
        Answer { status: head[9..12].parse().unwrap(), head, body }
    }

    fn get(&self, path: &str) -> Answer {
        self.send(&format!("GET {path} HTTP/1.1\r\nHost: {}", self.address))
    }
}

impl Drop for Served {
    fn drop(&mut self) {
        self.process.kill().and_then(|()| self.process.wait()).unwrap();
    }
}

#[test]
fn serves_the_site_and_the_mirror_and_nothing_beside_them() {
    let served = Served::start("--no-relay");
    assert!(served.address.starts_with("127.0.0.1:"));
    #[cfg(unix)]
    std::os::unix::fs::symlink("../private", served.folder.path().join("mirror/link")).unwrap();
    assert_eq!(served.get("/?example=1").body, b"site/index.html");
    assert_eq!(served.get("/labs/").body, b"site/labs/index.html");
    assert!(served.get("/labs").head.contains("Location: /labs/\r\n"));
    assert!(served.get("/a.wasm").head.contains("application/wasm"));
    assert_eq!(served.get("/mirror/index.json").body, br#"["2024/a b.html"]"#);
    let mirrored = served.get("/mirror/2024/a%20b.html");
    assert!(mirrored.body == b"mirror/2024/a b.html" && mirrored.head.contains("application/octet-stream"));
    for path in [
        "/../private",
        "/%2e%2e/private",
        "/mirror/..%2fprivate",
        "/mirror/link",
        "/mirror/.hidden",
        "/%",
        "//labs",
        "/relay/",
    ] {
        assert_eq!(served.get(path).status, 404, "{path}");
    }
    assert_eq!(served.send("GET / HTTP/1.1\r\nHost: other.invalid").status, 403);
    assert_eq!(served.send("POST / HTTP/1.1\r\nHost: localhost").status, 405);
    assert_eq!(served.send("hello").status, 400);
    let head = served.send("HEAD / HTTP/1.1\r\nhost: localhost");
    assert!(head.body.is_empty() && head.head.contains("Content-Length: 15\r\n"));

    let port = served.address.rsplit(':').next().unwrap();
    let again =
        |options: &str| trilane(served.folder.path(), &format!("serve --no-relay --port {port} {options}"), &[]);
    again("--site site").failed(1, "Choose another with --port");
    again("--site site --mirror nowhere").failed(1, "nowhere");
    again("--site mirror").failed(1, "no index.html");
}

/// As a browser does when it loads the page's modules.
#[test]
fn connections_that_stay_open_hold_up_no_other() {
    let served = Served::start("--no-relay");
    let streams: Vec<_> = (0..16).map(|_| TcpStream::connect(&served.address).unwrap()).collect();
    for mut stream in streams.iter().rev() {
        stream.set_read_timeout(Some(Duration::from_secs(30))).unwrap();
        stream.write_all(b"GET / HTTP/1.1\r\nHost: localhost\r\nConnection: keep-alive\r\n\r\n").unwrap();
        assert!(std::io::read_to_string(stream).unwrap().ends_with("site/index.html"));
    }
}

#[test]
fn relays_whole_products_from_the_archives_and_nothing_else() {
    let archive = Archive::start();
    let served = Served::start(&archive.via());
    let (https, ftp) = ("igs.bkg.bund.de/root_ftp/IGS/products/2300", "igs.gnsswhu.cn/pub/whu/phasebias/2024/orbit");
    let orbits = sample("orbits.sp3");
    archive.put(&format!("ftp://{ftp}/whole"), [Reply::File(orbits.clone())]);
    assert_eq!(served.get(&format!("/relay/{ftp}/whole")).body, orbits);
    assert_eq!(served.get("/relay/").body, br#"{"relay":1}"#);
    for (name, reply, status) in [
        ("whole", Reply::File(orbits.clone()), 200),
        ("moved", Reply::Redirect("whole".into()), 200),
        ("absent", Reply::Status(404), 404),
        ("page", Reply::File(ERROR_PAGE.into()), 424),
        ("away", Reply::Redirect(format!("{}/elsewhere", archive.http)), 424),
        ("aside", Reply::Redirect("/elsewhere".into()), 424),
        ("circle", Reply::Redirect("circle".into()), 424),
        ("cut", Reply::CutOff(orbits.clone()), 502),
    ] {
        archive.put(&format!("https://{https}/{name}"), [reply]);
        assert_eq!(served.get(&format!("/relay/{https}/{name}")).status, status, "{name}");
    }
    let own_mock = archive.http.trim_start_matches("http://");
    for address in [own_mock, "igs.bkg.bund.de", &format!("{https}/.."), &format!("{https}/%2e%2e")] {
        assert_eq!(served.get(&format!("/relay/{address}/elsewhere")).status, 403, "{address}");
    }
    let foreign = format!("GET /relay/{https}/elsewhere HTTP/1.1\r\nHost: localhost\r\nSec-Fetch-Site: cross-site");
    assert_eq!(served.send(&foreign).status, 403);
    assert_eq!(archive.asked("elsewhere"), 0);
}
