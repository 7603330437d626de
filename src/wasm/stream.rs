//! Reads and writes JavaScript's bytes a slice at a time, so that no file sits whole in the module's memory.

use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};

use js_sys::Uint8Array;
use wasm_bindgen::prelude::*;
use web_sys::{Blob, FileReaderSync};

use super::convert::wrong_argument;
use crate::gnss::Error;

const SLICE_BYTES: f64 = (1 << 20) as f64;

pub(super) struct Stream<'a> {
    /// Where further slices come from, and how far it has been read.
    blob: Option<(Blob, FileReaderSync, f64)>,
    slice: Uint8Array,
    used: u32,
    progress: &'a mut dyn FnMut(f64),
}

impl<'a> Stream<'a> {
    pub fn new(content: JsValue, progress: &'a mut dyn FnMut(f64)) -> Result<Self, Error> {
        let (blob, slice) = match content.dyn_into::<Uint8Array>() {
            Ok(bytes) => (None, bytes),
            Err(content) => {
                let blob = content.dyn_into().ok().zip(FileReaderSync::new().ok());
                let advice = "A file's content must be a Uint8Array, or in a web worker a Blob.";
                let (blob, reader) = blob.ok_or_else(|| wrong_argument(advice))?;
                (Some((blob, reader, 0.0)), Uint8Array::new_with_length(0))
            }
        };
        Ok(Self { blob, slice, used: 0, progress })
    }
}

impl Read for Stream<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if let Some((blob, reader, offset)) = &mut self.blob
            && self.used == self.slice.length()
            && *offset < blob.size()
        {
            (self.progress)(*offset / blob.size());
            let slice = blob.slice_with_f64_and_f64(*offset, *offset + SLICE_BYTES);
            let bytes = slice.and_then(|slice| reader.read_as_array_buffer(&slice));
            let bytes = bytes.map_err(|_| io::Error::other("it was moved or changed after it was chosen"))?;
            (self.slice, self.used) = (Uint8Array::new(&bytes), 0);
            *offset += f64::from(self.slice.length());
        }
        let count = buffer.len().min((self.slice.length() - self.used) as usize);
        self.slice.subarray(self.used, self.used + count as u32).copy_to(&mut buffer[..count]);
        self.used += count as u32;
        Ok(count)
    }
}

impl Seek for Stream<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let length = f64::from(self.slice.length());
        let (size, slice_end) = self.blob.as_ref().map_or((length, length), |(blob, _, offset)| (blob.size(), *offset));
        let slice_start = slice_end - length;
        let target = match to {
            SeekFrom::Start(bytes) => bytes as f64,
            SeekFrom::End(bytes) => size + bytes as f64,
            SeekFrom::Current(bytes) => slice_start + f64::from(self.used) + bytes as f64,
        };
        let target = target.clamp(0.0, size);
        match &mut self.blob {
            Some((.., offset)) if !(slice_start..=slice_end).contains(&target) => {
                (self.slice, self.used, *offset) = (Uint8Array::new_with_length(0), 0, target);
            }
            _ => self.used = (target - slice_start) as u32,
        }
        Ok(target as u64)
    }
}

#[derive(Default)]
pub(super) struct Sink(Vec<Uint8Array>);

impl Sink {
    /// All that `write` writes.
    pub fn collect(write: impl FnOnce(&mut BufWriter<Self>) -> io::Result<()>) -> io::Result<Uint8Array> {
        let mut out = BufWriter::with_capacity(SLICE_BYTES as usize, Self::default());
        write(&mut out)?;
        let Self(slices) = out.into_inner().map_err(io::IntoInnerError::into_error)?;
        let whole = Uint8Array::new_with_length(slices.iter().map(Uint8Array::length).sum());
        let mut offset = 0;
        for slice in slices {
            whole.set(&slice, offset);
            offset += slice.length();
        }
        Ok(whole)
    }
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.push(bytes.into());
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
