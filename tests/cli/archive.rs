//! The public archives as one HTTP and one FTP server on loopback, with files at `/HOST/PATH`.

use std::collections::{HashMap, VecDeque};
use std::io::{self, BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};

use flate2::Compression;
use flate2::write::GzEncoder;

pub const ERROR_PAGE: &[u8] = b"<!DOCTYPE html><html><body>Down for maintenance</body></html>";

#[derive(Clone)]
pub enum Reply {
    File(Vec<u8>),
    /// Announces the whole file and sends half.
    CutOff(Vec<u8>),
    Status(u16),
    Redirect(String),
}

#[derive(Default)]
struct State {
    replies: HashMap<String, VecDeque<Reply>>,
    asked: Vec<String>,
}

#[derive(Clone)]
pub struct Archive {
    state: Arc<Mutex<State>>,
    pub http: String,
    pub ftp: String,
}

impl Archive {
    pub fn start() -> Self {
        let [http, ftp] = [(); 2].map(|()| TcpListener::bind("127.0.0.1:0").unwrap());
        let url = |scheme, listener: &TcpListener| format!("{scheme}://{}", listener.local_addr().unwrap());
        let archive = Self { state: Arc::default(), http: url("http", &http), ftp: url("ftp", &ftp) };
        archive.listen(http, Self::answer_http);
        archive.listen(ftp, Self::answer_ftp);
        archive
    }

    /// The options that send every download here.
    pub fn via(&self) -> String {
        format!("--via {} --via {}", self.http, self.ftp)
    }

    /// Gives the replies in turn, and the last one from then on.
    pub fn put(&self, url: &str, replies: impl IntoIterator<Item = Reply>) {
        self.state.lock().unwrap().replies.insert(url.replacen("://", ":/", 1), replies.into_iter().collect());
    }

    /// How many requests had these words in their address.
    pub fn asked(&self, words: &str) -> usize {
        self.state.lock().unwrap().asked.iter().filter(|path| path.contains(words)).count()
    }

    fn listen(&self, listener: TcpListener, answer: fn(&Self, TcpStream) -> io::Result<()>) {
        let archive = self.clone();
        // A client may hang up at any point.
        std::thread::spawn(move || listener.incoming().flatten().for_each(|stream| drop(answer(&archive, stream))));
    }

    fn reply(&self, key: String, consume: bool) -> Reply {
        let mut state = self.state.lock().unwrap();
        state.asked.extend(consume.then(|| key.clone()));
        match state.replies.get_mut(&key) {
            Some(replies) if consume && replies.len() > 1 => replies.pop_front().unwrap(),
            Some(replies) => replies[0].clone(),
            None => Reply::Status(404),
        }
    }

    fn answer_http(&self, mut stream: TcpStream) -> io::Result<()> {
        let lines = BufReader::new(&stream).lines().map_while(Result::ok);
        let head: Vec<_> = lines.take_while(|line| !line.is_empty()).collect();
        let path = head.first().and_then(|line| line.split(' ').nth(1)).unwrap_or("");
        let (status, length, body, location) = match self.reply(format!("https:{path}"), true) {
            Reply::File(bytes) => (200, bytes.len(), bytes, String::new()),
            Reply::CutOff(bytes) => (200, bytes.len(), bytes[..bytes.len() / 2].to_vec(), String::new()),
            Reply::Status(status) => (status, 0, vec![], String::new()),
            Reply::Redirect(url) => (302, 0, vec![], format!("Location: {url}\r\n")),
        };
        write!(stream, "HTTP/1.1 {status} Mock\r\n{location}Content-Length: {length}\r\nConnection: close\r\n\r\n")?;
        stream.write_all(&body)
    }

    fn answer_ftp(&self, stream: TcpStream) -> io::Result<()> {
        let data = TcpListener::bind("127.0.0.1:0")?;
        let [high, low] = data.local_addr()?.port().to_be_bytes();
        let say = |line: &str| (&stream).write_all(format!("{line}\r\n").as_bytes());
        say("220 Mock")?;
        for line in BufReader::new(&stream).lines() {
            let line = line?;
            let (verb, path) = line.split_once(' ').unwrap_or((&line, ""));
            match (verb, self.reply(format!("ftp:{path}"), verb == "RETR")) {
                ("USER", _) => say("331 Password")?,
                ("PASS", _) => say("230 Welcome")?,
                ("TYPE", _) => say("200 Binary")?,
                ("PASV", _) => say(&format!("227 Entering Passive Mode (127,0,0,1,{high},{low})"))?,
                ("SIZE", Reply::File(bytes) | Reply::CutOff(bytes)) => say(&format!("213 {}", bytes.len()))?,
                ("RETR", ref reply @ (Reply::File(ref bytes) | Reply::CutOff(ref bytes))) => {
                    let length = if matches!(reply, Reply::File(_)) { bytes.len() } else { bytes.len() / 2 };
                    say("150 Sending")?;
                    data.accept()?.0.write_all(&bytes[..length])?;
                    say("226 Done")?;
                }
                ("QUIT", _) => return say("221 Goodbye"),
                _ => say("550 No such file")?,
            }
        }
        Ok(())
    }
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(vec![], Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}
