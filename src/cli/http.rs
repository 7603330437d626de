//! As much of an HTTP/1.1 server as one browser on this machine needs: a thread and one request for each connection.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::time::Duration;

const MOST_HEAD_BYTES: u64 = 64 << 10;
/// Browsers open connections ahead of need, and may never use them.
const PATIENCE: Duration = Duration::from_secs(60);

pub struct Request {
    pub method: String,
    /// Printable ASCII, with its query.
    pub target: String,
    headers: Vec<(String, String)>,
}

impl Request {
    /// `None` for anything but a whole, well-formed head.
    fn read(stream: &TcpStream) -> Option<Self> {
        let mut lines = BufReader::new(stream.take(MOST_HEAD_BYTES)).lines().map_while(Result::ok);
        let first = lines.next()?;
        let [method, target, version] = first.split(' ').collect::<Vec<_>>()[..] else { return None };
        if !version.starts_with("HTTP/1.") || !target.bytes().all(|byte| byte.is_ascii_graphic()) {
            return None;
        }
        let mut headers = vec![];
        while let Some(line) = Some(lines.next()?).filter(|line| !line.is_empty()) {
            let (name, value) = line.split_once(':')?;
            headers.push((name.into(), value.trim().into()));
        }
        Some(Self { method: method.into(), target: target.into(), headers })
    }

    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.iter().find(|(sent, _)| sent.eq_ignore_ascii_case(name)).map(|(_, value)| value.as_str())
    }
}

pub struct Response {
    status: u16,
    headers: String,
    /// Always stated, so that the page can show progress and notice a cut-off.
    length: u64,
    body: Box<dyn Read>,
}

impl Response {
    pub fn bytes(body: impl AsRef<[u8]> + 'static) -> Self {
        let length = body.as_ref().len() as u64;
        Self { status: 200, headers: String::new(), length, body: Box::new(Cursor::new(body)) }
    }

    pub fn file(file: File) -> io::Result<Self> {
        Ok(Self { status: 200, headers: String::new(), length: file.metadata()?.len(), body: Box::new(file) })
    }

    pub fn text(status: u16, message: &str) -> Self {
        Self { status, ..Self::bytes(String::from(message)) }.with("Content-Type", "text/plain; charset=utf-8")
    }

    pub fn with(mut self, name: &str, value: &str) -> Self {
        self.headers += &format!("{name}: {value}\r\n");
        self
    }

    fn send(self, mut stream: &TcpStream, with_body: bool) -> io::Result<()> {
        let Self { status, headers, length, body } = self;
        let head = format!("HTTP/1.1 {status} \r\n{headers}Content-Length: {length}\r\nConnection: close\r\n\r\n");
        stream.write_all(head.as_bytes())?;
        io::copy(&mut body.take(if with_body { length } else { 0 }), &mut stream).map(drop)
    }
}

/// Answers requests until the process ends. No connection waits for another, however slow or idle.
pub fn serve(listener: &TcpListener, answer: &(impl Fn(&Request) -> Response + Sync)) {
    std::thread::scope(|scope| {
        for stream in listener.incoming().flatten() {
            // A browser that hangs up is no error, and one that gets no thread will ask again.
            let _ = std::thread::Builder::new().spawn_scoped(scope, move || converse(&stream, answer));
        }
    });
}

fn converse(stream: &TcpStream, answer: &impl Fn(&Request) -> Response) -> io::Result<()> {
    stream.set_nodelay(true)?;
    stream.set_read_timeout(Some(PATIENCE))?;
    stream.set_write_timeout(Some(PATIENCE))?;
    // An unused connection is closed in silence, or the browser would take the refusal for its next answer.
    stream.peek(&mut [0])?;
    match Request::read(stream) {
        Some(request) => answer(&request).send(stream, request.method != "HEAD")?,
        None => Response::text(400, "That is not an HTTP request.").send(stream, true)?,
    }
    // Closing with input unread would reset the connection, and could lose the answer.
    stream.shutdown(Shutdown::Write)?;
    io::copy(&mut stream.take(MOST_HEAD_BYTES), &mut io::sink()).map(drop)
}
