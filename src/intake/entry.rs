//! A file, once it has been read.

use std::collections::BTreeMap;

use super::describe::FileSummary;
use crate::formats::log::Log;
use crate::formats::records::Content;
use crate::gnss::{Error, Notice};

/// One file that was read.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub struct Entry {
    pub summary: FileSummary,
    pub content: Option<Content>,
    pub notices: Vec<Notice>,
    /// Why a file of a folder or an archive was left out.
    pub refusal: Option<Error>,
}

impl Entry {
    pub fn new(content: Content, log: &Log) -> Self {
        let summary = FileSummary { format: log.format.clone(), ..FileSummary::of(&log.name, &content) };
        Self { summary, content: Some(content), notices: vec![], refusal: None }
    }

    pub fn without_content(summary: FileSummary, notices: Vec<Notice>) -> Self {
        Self { summary, content: None, notices, refusal: None }
    }

    pub fn archive(name: &str) -> Self {
        Self::without_content(FileSummary::new(name, "archive", ""), vec![])
    }

    pub fn ignored(name: &str, what: &str) -> Self {
        let notice = Notice::note("file-ignored", format!("{name} is ignored: {what}."));
        Self::without_content(FileSummary::new(name, "ignored", what), vec![notice])
    }

    pub fn refused(name: &str, error: Error) -> Self {
        let cause =
            error.message.strip_prefix(name).map_or(&*error.message, |rest| rest.trim_start_matches([':', ' ']));
        let notice = Notice::warning(&error.code, format!("{name} is ignored: {cause}"));
        let entry = Self::without_content(FileSummary::new(name, "ignored", cause), vec![notice]);
        Self { refusal: Some(error), ..entry }
    }
}

/// The notices of all files. What three or more files say alike, as the hourly files of a day do, is said once.
pub fn notices_of(entries: &[Entry]) -> Vec<Notice> {
    let mut alike: Vec<Vec<(&str, &Notice)>> = vec![];
    let mut places = BTreeMap::new();
    for entry in entries {
        for notice in &entry.notices {
            let rest = notice.message.strip_prefix(&entry.summary.name).filter(|rest| rest.starts_with(": "));
            let place = rest.map_or(alike.len(), |rest| *places.entry(rest).or_insert(alike.len()));
            alike.resize(alike.len().max(place + 1), vec![]);
            alike[place].push((&entry.summary.name, notice));
        }
    }
    let said = |group: &[(&str, &Notice)]| match *group {
        [(name, first), _, _, ..] => {
            let message = format!("{name} and {} other files{}", group.len() - 1, &first.message[name.len()..]);
            vec![Notice { message, ..first.clone() }]
        }
        _ => group.iter().map(|&(_, notice)| notice.clone()).collect(),
    };
    alike.iter().flat_map(|group| said(group)).collect()
}
