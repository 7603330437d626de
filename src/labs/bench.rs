//! What a lab works with.

use super::controls::Controls;
use super::sheet::Sheet;
use crate::session::Session;

/// A real example, or a student's own files.
#[derive(Clone, Copy)]
pub struct RealData<'data> {
    pub session: &'data Session,
    pub known_xyz_m: Option<[f64; 3]>,
}

/// What a lab reads from and writes to.
pub struct Bench<'a, 'data> {
    pub controls: Controls<'a>,
    /// `None` asks for synthetic data.
    pub real: Option<RealData<'data>>,
    pub sheet: Sheet,
    /// Gets the share done.
    pub progress: &'a mut dyn FnMut(f64),
}
