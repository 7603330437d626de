//! The shell for JavaScript.
